// The files that trimbin keeps for itself. A spoilt cache must give what was put in it, or nothing.
import { deepEqual, equal, ok } from 'node:assert/strict';
import { closeSync, cpSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { SpectraLibrary } from '../../src/analysis/index.ts';
import { STATISTICS } from '../../src/analysis/spectrogram/cells.ts';
import { restoredPlace } from '../../src/editor/index.ts';
import { withTake } from '../../src/editor/recording/placed-take.ts';
import { lossWords } from '../../src/editor/recording/take-words.ts';
import { AUDIO_OFFSET_BYTES, openDecoded, sealDecoded } from '../../src/formats/decoding/cache.ts';
import { openAudioFile } from '../../src/formats/index.ts';
import { PeakFile } from '../../src/peaks/cache.ts';
import { itemsOf } from '../../src/project/index.ts';
import { mixProject } from '../../src/render/index.ts';
import { Catalogue } from '../../src/storage/file-sequence/catalogue.ts';
import { holderOf, holderText } from '../../src/storage/folder/lock-file.ts';
import { entriesOf, linesOf } from '../../src/storage/log/lines.ts';
import { readNote } from '../../src/streamer/index.ts';
import { cacheFolder, stateFolder } from '../../src/system/index.ts';
import { noise, writeWav } from '../support/audio.ts';
import { mutatedJson, scatteredBytes } from '../support/mutations.ts';
import { checkCounts, checkPlaces, checkWords, folder, open, RATE, run, written } from './scratch.ts';

const fileIn = (parent, pattern) =>
  join(
    parent,
    readdirSync(parent, { recursive: true }).find((name) => pattern.test(name)),
  );
const EDITS =
  'select 0.2 0.3; cut; goto 1; paste; marker add a; select 0.1 0.6; highpass 80; freeze; chain add gain -3';

/** Spoils one file under `root`, which is put back before each time. Every step that is left of the work can be heard. */
function logsUnder(root, pattern, path, request) {
  const [log, kept] = [fileIn(root, pattern), join(folder, 'kept')];
  cpSync(root, kept, { recursive: true });
  return {
    samples: [readFileSync(log)],
    spoil: scatteredBytes,
    async read(bytes) {
      rmSync(root, { recursive: true, force: true });
      cpSync(kept, root, { recursive: true });
      written(log, bytes);
      const editor = await open(path, request);
      try {
        for (const { project } of editor.work.history.states) mixProject(project, 0, new Float64Array(RATE));
      } finally {
        editor.close();
      }
    },
  };
}

export const STORED = {
  async journals() {
    const path = writeWav(noise(2 * RATE));
    const editor = await open(path, { script: false });
    await run(editor, EDITS);
    editor.close();
    return logsUnder(stateFolder(), /journal$/, path, { script: false });
  },

  /** With the check of each line made right again, so that the decoder behind the checks gets them. */
  async 'journal-entries'() {
    const { samples, read } = await STORED.journals();
    const entries = [...entriesOf(samples[0])];
    const spoil = (_, random) => {
      const at = Math.floor(random() * entries.length);
      return linesOf(entries.with(at, JSON.parse(mutatedJson(entries[at], random))));
    };
    return { samples, read, spoil };
  },

  async histories() {
    const [editor, path] = [await open(), join(folder, 'a.trimbin')];
    await run(editor, `${EDITS}; save ${path}`);
    editor.close();
    return logsUnder(path, /\.log$/, path);
  },

  /** The same for the head of a checkpoint and a few of its other lines. */
  async checkpoints() {
    const [editor, path] = [await open(), join(folder, 'long.trimbin')];
    await run(editor, `${EDITS}; ${'track gain -1; track gain -2; '.repeat(260)} save ${path}`);
    editor.close();
    const file = join(path, 'history', 'checkpoint');
    const entries = [...entriesOf(readFileSync(file))];
    return {
      samples: [readFileSync(file)],
      spoil(_, random) {
        const at = [0, 0, 0, 1, 3, entries.length - 1][Math.floor(6 * random())];
        return linesOf(entries.with(at, JSON.parse(mutatedJson(entries[at], random))));
      },
      async read(bytes) {
        written(file, bytes);
        const editor = await open(path, { readOnly: true });
        try {
          mixProject(editor.project, 0, new Float64Array(RATE));
          await run(editor, 'project info; history');
        } finally {
          editor.close();
        }
      },
    };
  },

  async places() {
    const editor = await open();
    await run(editor, 'select 0.2 0.3; select 0.5 1; zoom in');
    return {
      samples: [JSON.parse(JSON.stringify(editor.place))],
      async read(text) {
        editor.move(restoredPlace(JSON.parse(text)));
        checkCounts(editor.place.cursor, editor.place.track, editor.range?.from ?? 0, editor.range?.to ?? 0);
        await run(editor, 'where; zoom in; page right');
      },
    };
  },

  /** The paths in a note are never followed here. */
  async 'take-notes'() {
    const [editor, file] = [await open(), openAudioFile(writeWav(noise(RATE)))];
    const shape = { sampleRate: RATE, channels: 1, channelMask: 0, format: 's16' };
    const placing = { track: 0, position: 100, skipFrames: 10 };
    const note = {
      plan: { path: 'a.wav', replace: false, shape, input: '', socket: 's', mostFrames: 4000, placing },
      ...{ frames: 900, zeroAtMs: 5.5, peaks: [0.5], losses: 1, lostFrames: 30, diskSeconds: 99.5, ended: true },
      markers: [{ position: 50, frames: 0, name: 'a' }],
    };
    return {
      samples: [note, note, JSON.stringify(note)],
      read(text) {
        const state = readNote(written('a.take', text));
        if (!state) return;
        checkWords(`${lossWords(state, editor.words) ?? ''} ${editor.words.length(state.frames)}`);
        ok(typeof state.plan.path === 'string' && Math.max(0, ...state.peaks) >= 0);
        const { project, track } = withTake({ project: editor.project, fadeFrames: 0 }, state, file);
        checkPlaces([...itemsOf(project.tracks[track].clips), ...itemsOf(project.markers)]);
      },
    };
  },

  locks() {
    const holder = { pid: 42, host: 'another machine', user: 'ann', terminal: 'pts/3', sinceMs: 1e12, token: 'ab' };
    return {
      samples: [holder, Buffer.from(JSON.stringify(holder))],
      read(text) {
        const found = holderOf(written('lock', text));
        if (found) checkWords(holderText(found));
      },
    };
  },

  'peak-caches'() {
    const place = { folder: join(folder, 'peaks'), key: 'a', limitBytes: 1e6 };
    const tiles = [1, 2, 3].map((byte) => new Uint8Array(64).fill(byte));
    const made = new PeakFile(place, 64, 192);
    for (const [tile, bins] of tiles.entries()) made.save(tile, bins, tile);
    const path = fileIn(place.folder, /peaks$/);
    return {
      samples: [readFileSync(path)],
      read(bytes) {
        written(path, bytes);
        const [file, bins] = [new PeakFile(place, 64, 192), new Uint8Array(64)];
        for (const tile of tiles.keys()) {
          const invalid = file.load(tile, bins);
          if (invalid !== undefined) deepEqual([invalid, bins], [tile, tiles[tile]]);
        }
        file.close();
      },
    };
  },

  async 'spectrum-caches'() {
    const source = openAudioFile(writeWav(noise(5 * RATE)));
    const rows = async () => {
      const library = new SpectraLibrary({ memoryBytes: 0, diskBytes: 1e8 });
      library.samples = source.frames;
      const rowAt = library.readerOf(source, 256);
      const all = () => STATISTICS.flatMap((kind) => [0, 1].map((level) => rowAt(level, 0, kind, 0)?.slice()));
      while (all().includes(undefined)) await library.next();
      const found = all();
      library.close();
      return found;
    };
    const truth = await rows();
    const cache = fileIn(cacheFolder(), /spectr/);
    return {
      samples: [readFileSync(cache)],
      spoil: scatteredBytes,
      async read(bytes) {
        written(cache, bytes);
        deepEqual(await rows(), truth);
      },
    };
  },

  'decoded-caches'() {
    mkdirSync(join(cacheFolder(), 'decoded'), { recursive: true });
    const path = written(join(cacheFolder(), 'decoded', 'a.pcm'), Buffer.alloc(AUDIO_OFFSET_BYTES + 8));
    sealDecoded(openSync(path, 'r+'), ['it is damaged']);
    const page = readFileSync(path, 'utf8').replaceAll('\0', '');
    return {
      samples: [JSON.parse(page), page],
      read(text) {
        written(path, Buffer.concat([Buffer.from(text)], AUDIO_OFFSET_BYTES + 8));
        const found = openDecoded('a');
        if (!found) return;
        closeSync(found.fd);
        for (const line of found.warnings) equal(typeof line, 'string');
      },
    };
  },

  catalogues() {
    const card = join(folder, 'card');
    mkdirSync(card);
    for (const name of ['1.wav', '2.wav']) writeWav(noise(40), { path: join(card, name) });
    const entries = () => JSON.stringify(new Catalogue([card], {}).read(0, true));
    const [truth, path] = [entries(), fileIn(cacheFolder(), /catalogue/)];
    return {
      samples: [readFileSync(path, 'utf8')],
      read(text) {
        written(path, text);
        equal(entries(), truth);
      },
    };
  },
};
