import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { readTranscript } from '../../../src/formats/transcripts/index.ts';
import { readWav, scratchFolder } from '../../support/audio.ts';
import { openEditor, run } from '../../support/editor.ts';
import { lacks, output } from '../../support/programs.ts';
import { exported, speech, TEXT, talking, textFile, textOf, whisperFile, wordsOf } from './support.ts';

const read = (content) =>
  readTranscript(
    Buffer.from(typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content)),
    'f',
  ).map(
    ({ start, end, words, speaker, estimated }) =>
      `${speaker ? `${speaker}: ` : ''}${words.join(' ')} ${estimated ? '~' : ''}${start}-${end}`,
  );
const piece = (text, from, to) => ({ offsets: { from, to }, text });

describe('reading transcripts', () => {
  it("joins the parts of Whisper's words, and takes a segment without words as a phrase", () => {
    const words = [
      [' A', 0, 1],
      [' well', 1, 2],
      ['-known', 2, 3],
      [' fact.', 3, 4],
    ].map(([word, start, end]) => ({ word, start, end }));
    expect(
      read({
        segments: [
          { start: 0, end: 4, text: '', words },
          { start: 5, end: 6, text: ' Is it?' },
        ],
      }),
    ).toEqual(['A 0-1', 'well-known 1-3', 'fact. 3-4', 'Is it? ~5-6']);
  });

  it('gives what WhisperX could not align the time between its neighbours', () => {
    const words =
      '{"word":"In","start":1,"end":2,"score":NaN},{"word":"2014"},{"word":"NaN","start":3,"end":4,"speaker":"B"}';
    expect(
      read(`{"segments":[{"start":1,"end":4,"text":"","speaker":"A","words":[${words}]}],"word_segments":[]}`),
    ).toEqual(['A: In 1-2', 'A: 2014 ~2-3', 'B: NaN 3-4']);
  });

  it("makes words of whisper.cpp's tokens, even where a letter is split between two", () => {
    const tokens = [
      piece('[_BEG_]', 0, 0),
      piece(' Gr', 0, 200),
      piece('\xc3', 200, 250),
      piece('\xbc', 250, 300),
      piece('n', 300, 400),
      piece('.', 400, 900),
      piece(' Ja', 900, 1000),
      piece('[_TT_50]', 1000, 1000),
    ];
    const transcription = [
      { ...piece(' Gr\xc3\xbcn. Ja', 0, 1000), tokens, speaker: '1' },
      piece(' [BLANK_AUDIO]', 1000, 3000),
    ];
    expect(read(Buffer.from(JSON.stringify({ systeminfo: '', transcription }), 'latin1'))).toEqual([
      'Speaker 1: Grün. 0-0.4',
      'Speaker 1: Ja 0.9-1',
    ]);
    const oneByOne = [
      piece('', 0, 100),
      piece(' Amer', 100, 300),
      piece('icans', 300, 500),
      piece(',', 500, 700),
      piece(' ask', 700, 900),
    ];
    expect(read({ transcription: oneByOne })).toEqual(['Americans, 0.1-0.5', 'ask 0.7-0.9']);
  });

  it('finds the speakers and word times in subtitles', () => {
    const srt = (...texts) =>
      texts.map((text, at) => `${at + 1}\r\n00:00:0${at},000 --> 00:00:0${at + 1},000\r\n${text}\r\n\r\n`).join('');
    expect(read(srt('[SPEAKER_00]: <i>Hi</i> you', '(speaker 1) - Quoi ?', 'Note: it works'))).toEqual([
      'SPEAKER_00: Hi you ~0-1',
      'Speaker 1: Quoi\u00a0? ~1-2',
      'Note: it works ~2-3',
    ]);
    expect(read(srt('Ann Lee: Hi you', 'Bo: Yes'))).toEqual(['Ann Lee: Hi you ~0-1', 'Bo: Yes ~1-2']);
    expect(read(srt('<u>Hi</u> you', 'Hi you', 'Hi <u>you</u>'))).toEqual(['Hi 0-1', 'you 2-3']);
    expect(
      read('WEBVTT\n\nNOTE a b\n\nx\n00:01.000 --> 00:03.000 align:start\n<v Ann>R&amp;D <00:02.000>wins</v>\n'),
    ).toEqual(['Ann: R&D 1-2', 'Ann: wins 2-3']);
    expect(read(srt('我们回家。'))).toEqual(['我们 回家。 ~0-1']);
  });

  it('reads both kinds of output of pocketsphinx', () => {
    expect(read('and so\n<s> 0.000 0.140 0.99\nand(2) 0.150 0.490 0.26\n[NOISE] 0.500 0.600 1.0\n')).toEqual([
      'and 0.15-0.5',
    ]);
    expect(
      read('{"b":0.0,"d":2.0,"p":1,"t":"go","w":[{"b":0,"d":1,"t":"<sil>"},{"b":1,"d":0.5,"t":"go(2)"}]}\n'),
    ).toEqual(['go 1-1.5']);
  });

  it.each([
    ['{"segments":[\n{"start":1,', /^f: its JSON is damaged/],
    ['{"text":"hello"}', /^f: it has no segments with times/],
    ['{"segments":[{"start":"soon","end":2,"text":"a"}]}', /^f: segment 1 has "soon" for a time$/],
    ['{"segments":[{"start":3,"end":2,"text":"a"}]}', /^f: segment 1 ends at 2 s, before its start at 3 s$/],
    ['{"segments":[{"text":"a"}]}', /^f: segment 1 has no start and end$/],
    ['1\n00:00:01,000 --> soon\nHi\n', /^f line 2: soon is not a time/],
    ['Just some words', /^f: it is not a transcript with times/],
  ])('refuses %j', (content, message) => expect(() => read(content)).toThrow(message));
});

describe('transcript import', () => {
  it('spreads a phrase over its sound, and not over its pauses', async () => {
    const said = speech('Extraordinarily a go to', { lead: 1, pause: 0.4 });
    const editor = await openEditor(said.path);
    const srt = textFile('a.srt', '1\n00:00:00,200 --> 00:00:03,900\nExtraordinarily a go to\n');
    expect((await run(editor, `transcript import ${srt}`)).words).toBe('Imported 4 words, all with estimated times');
    for (const [index, { start, end, estimated }] of (await wordsOf(editor)).entries()) {
      expect([start - said.words[index].start, end - said.words[index].end, estimated]).toEqual([
        expect.closeTo(0, 1),
        expect.closeTo(0, 1),
        true,
      ]);
    }
  });

  it('keeps every word, in order, when times cross or have no length', async () => {
    const editor = await talking(speech(), (word, at) => ({
      ...word,
      start: word.start - (at % 3) * 0.25,
      end: at % 2 ? word.end + 0.4 : word.start,
    }));
    expect(await textOf(editor)).toBe(TEXT);
  });

  it('keeps a sign that stands alone', async () => {
    const editor = await talking(speech('Smith & Sons'));
    expect([await textOf(editor), (await run(editor, 'find words smith sons')).data.count]).toEqual([
      'Smith & Sons',
      1,
    ]);
  });

  it('refuses one that is longer than its audio, unless told to take what fits', async () => {
    const editor = await openEditor(speech('one two').path);
    const path = whisperFile(speech().words);
    await expect(run(editor, `transcript import ${path}`)).rejects.toThrow(
      /is longer than its audio: it ends at 0:05.840, and the track at 0:01.720/,
    );
    expect((await run(editor, `transcript import ${path} --force`)).warning).toBe(
      'Left out 10 words past the end of the audio',
    );
  });

  it('counts from the recording of a clip that was put later', async () => {
    const said = speech('one two');
    const editor = await openEditor(said.path);
    await run(editor, `insert silence 5; transcript import ${whisperFile(said.words)}`);
    expect((await wordsOf(editor)).map(({ start }) => start)).toEqual([5.5, 5.92]);
  });
});

describe('transcript export', () => {
  it('writes the tracks that are heard in order of time, and reads back what it wrote', async () => {
    const [ann, bo] = [speech('Is <b> R&D?'), speech('Yes.', { lead: 2 })];
    const editor = await openEditor([bo.path, ann.path]);
    await run(editor, `transcript import ${whisperFile(bo.words)}; transcript speaker Bo; track next`);
    await run(editor, `transcript import ${whisperFile(ann.words)}; transcript speaker Ann`);
    expect(await exported(editor, 'txt')).toBe('Is <b> R&D?\nYes.\n');
    for (const ending of ['srt', 'vtt']) {
      expect(read(await exported(editor, ending))).toEqual(['Ann: Is <b> R&D? ~0.5-1.64', 'Bo: Yes. ~2-2.3']);
    }
    expect(read(await exported(editor, 'json'))).toEqual([
      'Ann: Is 0.5-0.8',
      'Ann: <b> 0.92-1.22',
      'Ann: R&D? 1.34-1.64',
      'Bo: Yes. 2-2.3',
    ]);
    await run(editor, 'track mute');
    expect(await textOf(editor)).toBe('Yes.');
  });

  it.skipIf(lacks('ffmpeg'))('writes subtitles that ffmpeg reads, none too long to read', async () => {
    const editor = await talking(speech(Array(30).fill('word').join(' ')));
    for (const ending of ['srt', 'vtt']) {
      const again = output(
        'ffmpeg',
        '-v',
        'error',
        '-i',
        textFile(`a.${ending}`, await exported(editor, ending)),
        '-f',
        'srt',
        '-',
      );
      expect(
        String(again)
          .match(/^word.*/gm)
          .map((line) => line.split(' ').length),
      ).toEqual([15, 15]);
    }
  });
});

describe('transcribe', () => {
  afterEach(() => vi.unstubAllEnvs());

  /** Makes a script the only program on the PATH. It notes its arguments beside itself. */
  function install(name, body) {
    const path = join(scratchFolder(), name);
    writeFileSync(
      path,
      `#!/bin/sh\nPATH=/usr/bin:/bin\necho "$@" >"$0.args"\nfor arg; do case $last in --output-file|--output_dir) out=$arg;; esac; last=$arg; done\n${body}\n`,
    );
    chmodSync(path, 0o755);
    vi.stubEnv('PATH', dirname(path));
    return path;
  }

  it('says what to install', async () => {
    vi.stubEnv('PATH', scratchFolder());
    await expect(run(await openEditor(speech().path), 'transcribe')).rejects.toThrow(
      /^No recogniser .* Install whisper.cpp/,
    );
  });

  it('gives whisper.cpp the selection at 16 kHz, and keeps the words outside it', async () => {
    const editor = await talking();
    const json = JSON.stringify({ transcription: [{ ...piece(' Bye', 0, 1000), tokens: [piece(' Bye', 100, 400)] }] });
    const program = install('whisper-cli', `cp "$last" "$0.wav"; echo '${json}' >"$out.json"`);
    const { words } = await run(
      editor,
      `set recogniser-model ${textFile('ggml-base.bin', 'x')}; select 4.2 6.2; transcribe`,
    );
    expect(words).toBe('Transcribed 1 word, by whisper.cpp');
    expect(readWav(`${program}.wav`)).toMatchObject({
      rate: 16000,
      channels: 1,
      format: 's16',
      samples: { length: 32000 },
    });
    expect(await textOf(editor)).toBe('So, um we went home. It was uh late. Bye');
    expect((await wordsOf(editor)).at(-1)).toMatchObject({ start: 4.3, end: 4.6 });
  });

  it('runs Whisper only with a model that is there, since it would download one', async () => {
    const editor = await openEditor(speech().path);
    const program = install('whisper', 'echo "Skipping it due to RuntimeError" >&2');
    await expect(run(editor, 'transcribe')).rejects.toThrow(/^Whisper has no model/);
    expect(existsSync(`${program}.args`)).toBe(false);
    const model = join(process.env.XDG_CACHE_HOME, 'whisper', 'base.pt');
    mkdirSync(dirname(model), { recursive: true });
    writeFileSync(model, 'x');
    await expect(run(editor, 'transcribe')).rejects.toThrow(
      'whisper wrote no transcript: Skipping it due to RuntimeError',
    );
    expect(readFileSync(`${program}.args`, 'utf8')).toContain(`--model ${model} --word_timestamps True`);
    rmSync(model);
  });

  it('shows the progress of any command, and changes nothing when it is cancelled', async () => {
    const editor = await talking();
    const program = install('mine', 'echo "progress =  50%" >&2; sleep 50');
    const { project } = editor;
    const running = run(editor, `set recogniser "${program} {in}"; transcribe`);
    await vi.waitFor(() => expect(editor.job.share).toBeCloseTo(0.5), 30_000);
    editor.job.cancel();
    await expect(running).rejects.toThrow('Cancelled');
    expect(editor.project).toBe(project);
  });
});

describe('an export of words', () => {
  it('is a job that can be cancelled, and then leaves the old file and nothing beside it', async () => {
    const editor = await talking();
    const path = textFile('out.txt', 'old');
    const exporting = run(editor, `transcript export ${path} --force`);
    await vi.waitUntil(() => editor.job, { interval: 1 });
    await run(editor, 'cancel');
    await expect(exporting).rejects.toThrow('Cancelled');
    expect([readFileSync(path, 'utf8'), readdirSync(dirname(path))]).toEqual(['old', ['out.txt']]);
  });
});

describe.skipIf(lacks('sox'))('words that go through a program', () => {
  it('are said to be in doubt if it changes the length', async () => {
    const editor = await talking();
    expect((await run(editor, 'pipe sox -V1 - -t wav - gain -1')).warning).toBeUndefined();
    expect((await run(editor, 'pipe sox -V1 - -t wav - pad 0 2')).warning).toContain('up to 2 seconds off');
    expect((await run(editor, 'transcript clear; pipe sox -V1 - -t wav - pad 0 2')).warning).toBeUndefined();
  });
});
