// What users type, and the text in the files that they bring.
import { deepEqual, ok } from 'node:assert/strict';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { placeWords } from '../../src/analysis/words/placing.ts';
import {
  applySettings,
  assign,
  execute,
  findCommand,
  readConfig,
  SETTINGS,
  spell,
  statementsOf,
  valuesOf,
} from '../../src/commands/index.ts';
import { describeAudioFile } from '../../src/formats/index.ts';
import { MARKER_FORMATS, readMarkers } from '../../src/formats/labels/index.ts';
import { readTranscript, TRANSCRIPT_WRITERS } from '../../src/formats/transcripts/index.ts';
import { EVERYWHERE, projectChannels, transcriptOf, wordsTouching } from '../../src/project/index.ts';
import { mixProject } from '../../src/render/index.ts';
import { decodeTextFile } from '../../src/system/index.ts';
import { Keymap } from '../../src/tui/input/keymap.ts';
import { bext, bytes, fileOf, fmt, list } from '../formats/files.ts';
import { chunk, noise, pcmBytes, riff, seeded, writeWav } from '../support/audio.ts';
import { monkey, PNG } from '../support/monkey.ts';
import { checkPlaces, folder, onlyPrograms, open, RATE, run, written } from './scratch.ts';

const SENTENCES = [
  {
    speaker: 'Ann',
    track: 1,
    words: [
      { text: 'Good', start: 0.1, end: 0.4 },
      { text: 'day.', start: 0.5, end: 0.9, estimated: true },
    ],
  },
  { track: 1, words: [{ text: 'Yes', start: 1.1, end: 1.4 }] },
];

export const TEXTS = {
  labels() {
    const markers = [
      { position: 800, frames: 0, name: 'One "two"' },
      { position: 9000, frames: 4000, name: 'Café, 2' },
    ];
    const audio = { markers, sampleRate: RATE, frames: 2 * RATE };
    const reading = { ...audio, fileName: 'f', startOf: () => 0, doubt() {} };
    return {
      samples: Object.values(MARKER_FORMATS).map(({ write }) => write(audio, 'take.wav')),
      read: (text) => checkPlaces(readMarkers(decodeTextFile(Buffer.from(text), 'f'), reading)),
    };
  },

  async transcripts() {
    const { track } = await open();
    const piece = (text, from, to) => ({ offsets: { from, to }, text });
    const grounds = { track, sampleRate: RATE, origin: 0, range: { from: 0, to: 2 * RATE } };
    return {
      samples: [
        ...['srt', 'vtt', 'json'].map((format) => TRANSCRIPT_WRITERS[format](SENTENCES)),
        JSON.stringify({
          transcription: [
            {
              ...piece(' Hi there', 0, 900),
              speaker: '0',
              tokens: [piece('[_BEG_]', 0, 0), piece(' Hi', 0, 300), piece(' th', 300, 500), piece('ere', 500, 900)],
            },
          ],
        }),
        '{"segments":[{"start":0,"end":1.5,"text":"In 1990 語","words":[{"word":"In","start":0,"end":0.5,"score":NaN},{"word":"1990"}]}]}',
        'WEBVTT\n\n00:00.000 --> 00:01.000\n[A]: one <00:00.500><c> two</c>\n\n00:01.000 --> 00:01.500\n<u>one</u> 語語\n',
        'go on\n<s> 0.000 0.100 0.9\ngo(2) 0.110 0.500 0.3\n',
        '{"b":0.0,"d":2.0,"t":"go","w":[{"b":1,"d":0.5,"t":"go"}]}\n',
      ],
      read(text) {
        const transcript = transcriptOf(placeWords(readTranscript(Buffer.from(text), 'f'), grounds, () => {}));
        const words = wordsTouching(transcript, EVERYWHERE);
        checkPlaces(
          words.map(({ from, to }, at) => ({ position: from - (words[at - 1]?.to ?? 0), frames: to - from - 1 })),
        );
      },
    };
  },

  async config() {
    const editor = await open();
    const settings = SETTINGS.map(({ name, fallback }) => `${name} = "${fallback}"\n`);
    return {
      samples: [
        ...[0, 1, 2, 3].map((part) => settings.filter((_, at) => at % 4 === part).join('')),
        '# Keys\n[keys]\n"ctrl+alt+left" = "goto 1:30; play"\nx = """\ncut\nundo"""\n[keys.clip]\nf5 = { a = [1, 2] }\n',
      ],
      async read(text) {
        const config = await readConfig(written('config.toml', text));
        const mistakes = [...config.mistakes, ...applySettings(editor, config), ...new Keymap().configure(config)];
        deepEqual(
          mistakes.filter((line) => /is not a function|Cannot read prop|call stack|Invalid (array|string)/.test(line)),
          [],
        );
      },
    };
  },

  async commands() {
    const editor = await open();
    await run(editor, 'marker add "in tro"; select 0.5 1');
    const next = monkey(seeded(1));
    const typed = [
      'select 0:00:01.5 +300ms',
      'goto "in tro"',
      'gain curve "0%=-6dB 1.5=0 100%=-inf"',
      'export “a b.wav” --rate=44.1k # c',
    ];
    const all = [...typed, ...typed, ...Array.from({ length: 500 }, () => next(editor))];
    const read = (line) => {
      for (const statement of statementsOf(line)) {
        const texts = (tokens) => tokens.map(({ text }) => text);
        deepEqual([...statementsOf(spell(statement))].map(texts), [texts(statement)]);
        const found = findCommand(statement);
        // Only a statement that names no command is run, for the sake of its refusal.
        if (found) valuesOf(found.command, assign(found.command, found.words), editor);
        else execute(editor, statement);
      }
    };
    const isGood = (line) => {
      try {
        return read(line) ?? true;
      } catch {
        return false;
      }
    };
    return { samples: all.filter(isGood), read };
  },

  /** Those that a command reads for itself when it runs. */
  async values() {
    const editor = await open(writeWav(noise(2 * RATE), { path: join(folder, '20240309_120000.wav') }));
    await run(editor, 'marker add a; goto 1; split; crossfade 10ms; chain add compress; track add; track 1');
    const [step, place] = [editor.work.history.index, editor.place];
    return {
      samples: [
        ...['chain add peaking 1k -3dB --q 2', 'chain edit 1 -20 --ratio 4 --attack 5ms', 'response lowpass 2,5kHz'],
        ...['master add fourier curve 100=-6 2k=0 --size 1024', 'clip move +0.25', 'clip end -100smp', 'clip 2'],
        ...['crossfade move +1ms', 'select tracks 1 2', 'goto clock 12:00:01.5 --date 2024-03-09', 'track pan L30'],
        ...['tag date 2024-03-09', 'tag track 2/9', 'spectrogram band 0.5-2k', 'marker list a', 'help chain add'],
      ],
      async read(line) {
        try {
          await run(editor, line);
          mixProject(editor.project, 0, new Float64Array(2));
        } finally {
          if (editor.work.history.index !== step) await run(editor, `history ${step}`);
          editor.move(place);
        }
      },
    };
  },

  async projects() {
    const [editor, path] = [await open(), join(folder, 'a.trimbin')];
    await run(
      editor,
      `transcript import ${written('w.json', TRANSCRIPT_WRITERS.json(SENTENCES))}; marker add a; tag title T`,
    );
    await run(
      editor,
      'select 0.2 0.3; delete; goto 1; split; crossfade 10ms; clip fade-out 0.5; envelope add; select 1.5 1.6; delete',
    );
    await run(
      editor,
      `select 0.1 0.6; highpass 80; select 0.7 0.8; freeze; select none; chain add gain -3; save ${path}`,
    );
    editor.close();
    const manifest = join(path, 'project.json');
    const saved = JSON.parse(readFileSync(manifest, 'utf8'));
    rmSync(join(path, 'history'), { recursive: true });
    return {
      samples: [JSON.stringify(saved), saved],
      async read(text) {
        writeFileSync(manifest, text);
        const opened = await open(path);
        try {
          mixProject(opened.project, 0, new Float64Array(2 * RATE * projectChannels(opened.project)));
          await run(opened, 'where; clip list; chain list; find words day');
        } finally {
          opened.close();
        }
      },
    };
  },

  async tags() {
    const editor = await open(writeWav(noise(600, 's16', 1, 0.001)));
    await run(
      editor,
      `tag title Café; tag track 2/9; tag cover ${fileOf(PNG, 'c.png')}; marker add a; goto 0.05; marker add b`,
    );
    const paths = ['wav', 'aiff', 'w64', 'flac', 'mp3', 'ogg'].map((ending) => join(folder, `tagged.${ending}`));
    for (const path of paths) await run(editor, `export ${path}`);
    onlyPrograms();
    return {
      samples: paths.map((path) => readFileSync(path)),
      async read(content) {
        const { frames, markers = [] } = await describeAudioFile(written('spoilt', content));
        checkPlaces([{ position: 0, frames }, ...markers]);
      },
    };
  },

  /** The text that field recorders put in a WAV file. It is read, and written anew for an excerpt. */
  'field-notes'() {
    const stamp = (half, value) =>
      `<TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_${half}>${value}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_${half}>`;
    const sync =
      '<SYNC_POINT_LIST><SYNC_POINT><SYNC_POINT_TYPE>RELATIVE</SYNC_POINT_TYPE><SYNC_POINT_LOW>30</SYNC_POINT_LOW><SYNC_POINT_COMMENT>a &amp; b</SYNC_POINT_COMMENT></SYNC_POINT></SYNC_POINT_LIST>';
    const tracks =
      '<TRACK_LIST><TRACK><CHANNEL_INDEX>1</CHANNEL_INDEX><INTERLEAVE_INDEX>1</INTERLEAVE_INDEX><NAME>Boom</NAME></TRACK></TRACK_LIST>';
    let turn = 0;
    return {
      samples: [
        `<BWFXML><SCENE>4</SCENE><SPEED><TIMECODE_RATE>25/1</TIMECODE_RATE>${stamp('HI', 0)}${stamp('LO', 5)}</SPEED>${sync}${tracks}</BWFXML>`,
        'GUANO|Version: 1.0\nTimestamp: 2024-03-09T22:00:00.5+01:00\nTE: 10\nLength: 0.1\nSamplerate: 80000\n',
        'Recorded at 22:00:00 09/03/2024 (UTC+1:30) by AudioMoth 24 at medium gain.',
      ],
      async read(text) {
        const body = Buffer.from(text);
        const notes = [
          chunk('iXML', body),
          chunk('guan', body),
          list('INFO', chunk('ICMT', bytes(body, '\0'))),
          ...(turn++ % 2 ? [bext(5)] : []),
        ];
        const editor = await open(
          written('field.wav', riff(fmt({}), ...notes, chunk('data', pcmBytes(noise(100), 's16')))),
        );
        try {
          const { metadata, sampleRate } = editor.project;
          ok(sampleRate > 0 && metadata);
          if (turn % 8 === 0) await run(editor, `select 10smp 90smp; trim; export ${join(folder, 'part.wav')} --force`);
        } finally {
          editor.close();
        }
      },
    };
  },
};
