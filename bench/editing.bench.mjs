import { mkdirSync, rmSync } from 'node:fs';
import { execute, statementsOf } from '../src/commands/index.ts';
import { Editor } from '../src/editor/index.ts';
import { closeAudioFile, openAudioFile } from '../src/formats/index.ts';
import { newTrack, wholeClip } from '../src/project/index.ts';
import { BlockStore, concat, deleteFrames, getBytes, insertFrames, sequenceOf, slice } from '../src/sequence/index.ts';
import { Work } from '../src/storage/index.ts';
import { Budget } from '../src/tui/canvas/column-cache.ts';
import { Grid } from '../src/tui/canvas/grid.ts';
import { gutterOf } from '../src/tui/canvas/layout.ts';
import { drawPicture, newCaches } from '../src/tui/canvas/picture.ts';
import { themeFor } from '../src/tui/canvas/theme.ts';
import { seeded } from '../test/support/audio.ts';
import { evict, median, percentile, recording, report, scratch, timeMs } from './support.mjs';

const RATE = 48000;
/** Of 24-bit stereo. */
const FRAME_BYTES = 6;
const EDITS = 100;

/** An editor as the screen has it, which journals every step. */
async function withEditor(path, use) {
  const editor = new Editor(await Work.open({ paths: [path], fresh: true }));
  editor.frontEnd = { kind: 'screen', keysOf: () => [] };
  const run = (line) => {
    for (const statement of statementsOf(line)) execute(editor, statement);
  };
  try {
    return await use(editor, run);
  } finally {
    editor.close();
  }
}

/** Lets whatever an edit left for later, such as a flush, run as it would between keys. */
const betweenKeys = () => new Promise(setImmediate);

/** Mazzoni and Dannenberg's workload: cut a random stretch, and paste it at a random place. */
function cutAndPaste(path) {
  return withEditor(path, async (editor, run) => {
    const random = seeded(2002);
    const times = [];
    for (let edit = 0; edit < EDITS; edit++) {
      const [from, to] = [random(), random()].map((share) => Math.floor(share * editor.frames)).sort((a, b) => a - b);
      const at = Math.floor(random() * (editor.frames - (to + 1 - from)));
      run(`select ${from}smp ${to + 1}smp`);
      const cutMs = timeMs(() => run('cut'));
      run(`goto ${at}smp`);
      times.push([cutMs, timeMs(() => run('paste'))]);
      await betweenKeys();
    }
    return { times, blocks: editor.work.store.written };
  });
}

async function againstFileSize() {
  await cutAndPaste(recording({ seconds: 7 }));
  for (const [size, bytes] of Object.entries({
    '1 MB': 1e6,
    '10 MB': 1e7,
    '100 MB': 1e8,
    '1 GB': 1e9,
    '10 GB': 1e10,
    '100 GB': 1e11,
  })) {
    const path = recording({ seconds: bytes / FRAME_BYTES / RATE, denseSeconds: 400 });
    const { times, blocks } = await cutAndPaste(path);
    const both = median(times.map(([cutMs, pasteMs]) => cutMs + pasteMs)).toPrecision(2);
    const detail = `95% within ${percentile(times.flat(), 0.95).toPrecision(2)} ms; a cut with its paste ${both} ms; ${blocks} blocks written`;
    report(`a cut or a paste in ${size}, median of ${2 * EDITS}`, median(times.flat()), 'ms', { atMost: 2, detail });
    rmSync(path);
  }
}

/** How many channels reading a sequence from start to end could feed. */
function channelsFed(sequence) {
  const bytes = Buffer.alloc(2 ** 16 * FRAME_BYTES);
  const { frames } = sequence.root;
  const ms = timeMs(() => {
    for (let from = 0; from + 2 ** 16 <= frames; from += 2 ** 16) getBytes(sequence, from, 's24', bytes);
  });
  return (sequence.channels * frames) / RATE / (ms / 1000);
}

function reportReading(what, sequence, paths) {
  const cold = evict(...paths) ? channelsFed(sequence) : undefined;
  const warm = median([0, 1, 2].map(() => channelsFed(sequence)));
  const detail = `${Math.round(warm)} from the page cache`;
  if (cold === undefined) report(`${what}, from the page cache`, warm, 'channels');
  else report(`${what}, from the disk`, cold, 'channels', { detail });
}

/** The worst case for both: audio that is all blocks of k frames in shuffled order, and edits that all write one. */
function againstBlockSize() {
  const frames = 2 ** 23;
  const file = openAudioFile(recording({ seconds: frames / RATE }));
  const whole = sequenceOf(file);
  reportReading('reading one file', whole, [file.path]);
  for (const k of [1024, 4096, 8192, 16384, 65536, 262144]) {
    const folder = scratch(`blocks-${k}`);
    mkdirSync(folder);
    const store = new BlockStore({ folder: () => folder, sampleRate: RATE, minFrames: k });
    const random = seeded(k);
    const blocks = Array.from({ length: frames / k }, (_, index) => {
      const bytes = Buffer.alloc(k * FRAME_BYTES);
      getBytes(whole, index * k, 's24', bytes);
      // The recording repeats itself, and equal blocks would be one file.
      bytes.writeUInt32LE(index);
      return { block: store.write(bytes, { format: 's24', channels: 2, validBits: 24 }), order: random() };
    });
    const shuffled = blocks.sort((a, b) => a.order - b.order).map(({ block }) => block);
    const sequence = shuffled.map(sequenceOf).reduce((all, next) => concat(store, all, next));
    reportReading(
      `reading blocks of k = ${k}`,
      sequence,
      shuffled.map(({ path }) => path),
    );

    const times = Array.from({ length: EDITS / 2 }, () => {
      const [from, to] = [random(), random()].map((share) => Math.floor(share * frames)).sort((a, b) => a - b);
      const at = Math.floor(random() * (frames - to + from));
      return timeMs(() => insertFrames(store, deleteFrames(store, sequence, from, to), at, slice(sequence, from, to)));
    });
    report(`a cut and its paste among blocks of k = ${k}`, median(times), 'ms');
    rmSync(folder, { recursive: true });
  }
  closeAudioFile(file);
}

const TRACKS = 32;

/** What is timed, after what sets it up. `at` lies inside a clip of every track, between two joins. */
const CLIP_EDITS = {
  'a cut across all tracks': (at) => [`select tracks all; select ${at} ${at + 5}`, 'cut'],
  'a paste across all tracks': (at) => [`select tracks all; select ${at} ${at + 5}; copy; goto ${at + 9}`, 'paste'],
  'a split across all tracks': (at) => [`select tracks all; goto ${at}`, 'split'],
  'a cut in one track': (at) => [`select ${at} ${at + 5}`, 'cut'],
  'a nudge of a clip, with snapping': (at) => [`goto ${at}; handle clip`, 'nudge right'],
  'a trim that ripples': (at) => [`goto ${at}; handle start`, 'nudge right'],
  'a slide of a join': (at) => [`goto ${at}; handle join`, 'nudge right'],
  'a crossfade': (at) => [`goto ${at}; handle join`, 'crossfade'],
};

/** What the screen gives a frame for working out new columns. Those that are left follow in later frames. */
const BUDGET_MS = 5;

/** Draws the picture of a 200 by 50 screen. */
function painter(editor) {
  const [columns, rows] = [200, 50];
  const [gutter, theme, caches] = [gutterOf(editor.project, columns), themeFor(editor.settings), newCaches()];
  editor.columns = columns - gutter;
  return (budgetMs) => {
    const { project, place, window, scanning } = editor;
    const [grid, budget] = [new Grid(columns, rows), new Budget(budgetMs, 1)];
    drawPicture(
      { grid, theme, project, place, window, gutter, library: scanning.library, caches, budget },
      1,
      rows - 4,
    );
  };
}

/** What a redraw follows, after what sets it up. The whole project is in view. */
const REDRAWS = {
  'a redraw after a cursor step': (at) => ['zoom fit', `goto ${at}`],
  'a redraw after a nudge': (at) => [`zoom fit; goto ${at}; handle clip`, 'nudge right'],
  'a redraw after a cut across all tracks': (at) => [`zoom fit; select tracks all; select ${at} ${at + 5}`, 'cut'],
};

/** The median time of each edit and redraw in a project of so many clips of 2 seconds. */
function editsAmong(path, clips) {
  return withEditor(path, async (editor, run) => {
    const random = seeded(clips);
    const source = sequenceOf(editor.work.sources[0]);
    const perTrack = Math.ceil(clips / TRACKS);
    const clipAt = (_, index) => ({
      ...wholeClip(`take ${index}`, source, index * 2 * RATE),
      offset: RATE + Math.floor(random() * 50 * RATE),
      frames: 2 * RATE,
    });
    const tracks = Array.from({ length: TRACKS }, (_, track) =>
      newTrack(`${track}`, 2, Array.from({ length: perTrack }, clipAt)),
    );
    editor.commit('the arrangement', { ...editor.project, tracks });
    run('step 10ms');
    const [medians, settling] = [{}, {}];
    for (const [name, lines] of Object.entries(CLIP_EDITS)) {
      const times = [];
      for (let edit = 0; edit < 40; edit++) {
        const [before, line] = lines(2 * (1 + Math.floor(random() * (perTrack - 8))) + 0.5);
        run(`select tracks none; ${before}`);
        times.push(timeMs(() => run(line)));
        run('undo');
        await betweenKeys();
      }
      medians[name] = median(times);
    }
    const draw = painter(editor);
    await editor.scanning.finish();
    for (const [name, lines] of Object.entries(REDRAWS)) {
      const [times, rests] = [[], []];
      for (let edit = 0; edit < 15; edit++) {
        const [before, line] = lines(2 * (1 + Math.floor(random() * (perTrack - 8))) + 0.5);
        const { index } = editor.work.history;
        run(`select tracks none; ${before}`);
        draw(Number.POSITIVE_INFINITY);
        run(line);
        times.push(timeMs(() => draw(BUDGET_MS)));
        rests.push(timeMs(() => draw(Number.POSITIVE_INFINITY)));
        if (editor.work.history.index !== index) run('undo');
        await betweenKeys();
      }
      medians[name] = median(times);
      settling[name] = median(rests);
    }
    return { medians, settling };
  });
}

async function againstClipCount() {
  const path = recording({ seconds: 60 });
  await editsAmong(path, 1000);
  const [few, many] = [await editsAmong(path, 1000), await editsAmong(path, 10_000)];
  for (const [name, ms] of Object.entries(many.medians)) {
    report(`${name}, ${TRACKS} tracks, 10,000 clips`, ms, 'ms', { atMost: 16 });
    report('  against 1,000 clips', ms / few.medians[name], 'times', { atMost: 4 });
    if (name in REDRAWS) report('  then, to work out every column that is left', many.settling[name], 'ms');
  }
}

const parts = { size: againstFileSize, blocks: againstBlockSize, clips: againstClipCount };
for (const name of process.env.PARTS?.split(',') ?? Object.keys(parts)) await parts[name]();
