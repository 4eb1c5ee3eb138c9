import { clockOriginOf, NO_CLOCK } from '../../analysis/index.ts';
import {
  band,
  choice,
  type Editor,
  FIRST_VIEW,
  number,
  parseTime,
  preferences,
  Spectra,
  type View,
} from '../../editor/index.ts';
import { kittyOf, pngOf, type Raster, sixelOf } from '../../formats/images/index.ts';
import type { Range } from '../../project/index.ts';
import { exitOnSignals, Failure, namesStandardOutput, wantsScreenReader } from '../../system/index.ts';
import { printPicture } from '../../tui/index.ts';
import {
  askForGraphics,
  type Graphics,
  measurePixels,
  type PixelRequest,
  PROTOCOLS,
  SMALLEST_PICTURE,
} from '../../tui/pixels/index.ts';
import { openEditor } from '../opening.ts';
import { OPENING_FLAGS } from '../opening-flags.ts';
import { writing } from '../output-file.ts';
import { ProgressLine } from '../progress-line.ts';
import { wholeNumber } from '../raw-flags.ts';
import { complain, type FlagValues, flagValue, subcommand, WrongCall } from '../subcommand.ts';

/** The channels share about this many rows, unless there are too many of them. */
const USUAL_LANE_ROWS = 18;
const PNG = { width: 1200, height: 500, leastLane: 100, most: 16_000 };

const { 'read-only': _, fresh: __, follow: ___, ...SOURCE_FLAGS } = OPENING_FLAGS;

const FLAGS = {
  from: { value: 'TIME', help: 'Where the picture starts' },
  to: { value: 'TIME', help: 'Where it ends' },
  output: { short: 'o', value: 'OUT.png', help: 'Write or replace a PNG, with axes and markers; - is standard output' },
  width: { value: 'N', help: "Its width in columns, the terminal's if left out; with -o, in pixels" },
  height: { value: 'N', help: 'Its height in lines; with -o, in pixels' },
  spectrogram: { help: 'Frequencies over time, on a log axis' },
  linear: { help: 'The spectrogram on a linear axis' },
  band: { value: 'LOW-HIGH', help: 'The spectrogram of these frequencies alone, such as 2k-4k' },
  max: { help: 'The spectrogram by the highest levels in each column, as it is unless told otherwise' },
  mean: { help: 'The spectrogram by the mean power in each column' },
  floor: { value: 'DB', help: 'The level that the spectrogram draws darkest; -100 if left out' },
  range: { value: 'DB', help: 'How far above the floor it draws brightest; 90 if left out' },
  fit: { help: 'The spectrogram with a floor and a range that fit its levels' },
  db: { help: 'Levels on a decibel scale' },
  clock: { help: 'The time of day on the ruler' },
  graphics: { value: 'sixel|kitty|off', help: 'How to draw pixels on a terminal, which is asked if this is left out' },
  ascii: { help: 'Draw with ASCII in place of braille' },
  ...SOURCE_FLAGS,
} as const;

type Flags = FlagValues<typeof FLAGS>;

function rangeOf({ frames, project, words }: Editor, name: string, flags: Flags): Range {
  const timeOf = (flag: string, typed: string, cursor: number): number =>
    flagValue(flag, () => parseTime(typed, { sampleRate: project.sampleRate, frames, cursor }));
  const from = Math.max(0, timeOf('from', flags.from ?? 'start', 0));
  const to = Math.min(frames, timeOf('to', flags.to ?? 'end', from));
  if (from >= frames)
    throw new Failure(`${name}: ${flags.from ?? 'the start'} is not before the end, which is ${words.time(frames)}`);
  if (from >= to) throw new WrongCall(`--to ${flags.to} is not after ${words.time(from)}`);
  return { from, to };
}

/** A project's own view counts for nothing, so that a call always draws the same. */
function viewOf(editor: Editor, flags: Flags): View {
  const { linear = false, mean = false, fit = false, db = false, floor, range } = flags;
  const decibels = (name: string, typed: string, least: number, most: number): number =>
    flagValue(name, () => number(least, most, { unit: 'dB' }).parse(typed, editor));
  if (fit && (floor ?? range) !== undefined) throw new WrongCall('Give --fit, or --floor and --range, not both');
  if (mean && flags.max) throw new WrongCall('Give --mean or --max, not both');
  return {
    ...FIRST_VIEW,
    ...(flags.band !== undefined && flagValue('band', () => band.parse(flags.band as string, editor))),
    ...(floor !== undefined && { belowFullDb: -decibels('floor', floor, -160, 0) }),
    ...(range !== undefined && { rangeDb: decibels('range', range, 1, 180) }),
    folded: editor.place.view.folded,
    spectrogram: (['spectrogram', 'linear', 'band', 'max', 'mean', 'floor', 'range', 'fit'] as const).some(
      (name) => name in flags,
    ),
    logFrequency: !linear,
    byMean: mean,
    fitsLevels: fit,
    decibels: db,
    timeOfDay: Boolean(flags.clock || flags['by-clock']),
  };
}

/** Gives what `draw` does once all of a range has been scanned. */
async function scanned<Picture>(editor: Editor, range: Range, draw: () => Picture): Promise<Picture> {
  const line = new ProgressLine();
  line.start('Scanning');
  try {
    if (editor.place.view.spectrogram) return await editor.service(Spectra).whenScanned(draw, line.progress);
    await editor.scanning.cover(range, line.progress);
    return draw();
  } finally {
    line.clear();
  }
}

async function rasterOf(editor: Editor, request: PixelRequest): Promise<Raster> {
  return (await scanned(editor, request.range, () => measurePixels(editor, request)))();
}

async function graphicsFor(editor: Editor, { graphics = 'auto', ascii }: Flags): Promise<Graphics | undefined> {
  const asked = flagValue('graphics', () => choice(['auto', 'off', ...PROTOCOLS]).parse(graphics, editor));
  const wantsText =
    ascii ||
    !process.stdout.isTTY ||
    wantsScreenReader() ||
    process.env.NO_COLOR ||
    editor.settings.get(preferences.screenReader);
  if (asked === 'off' || (asked === 'auto' && wantsText)) return undefined;
  const found = await askForGraphics();
  return asked === 'auto' ? found : { ...found, protocol: asked };
}

async function print(editor: Editor, name: string, range: Range, flags: Flags): Promise<void> {
  const { stdout } = process;
  const { tracks } = editor.project;
  const { spectrogram } = editor.place.view;
  const columns =
    flags.width === undefined ? Math.max(16, stdout.columns || 80) : wholeNumber('width', flags.width, 16, 4000);
  const lanes = tracks.reduce((total, track) => total + track.channels, 0);
  const rowsWith = (laneRows: number): number => (spectrogram ? 3 : 2) + tracks.length + lanes * laneRows;
  const leastLaneRows = spectrogram ? 5 : 1;
  const usualRows = rowsWith(Math.max(leastLaneRows, Math.min(15, Math.floor(USUAL_LANE_ROWS / lanes))));
  const rows = flags.height === undefined ? usualRows : wholeNumber('height', flags.height, 3, 2000);

  const graphics = await graphicsFor(editor, flags);
  if (graphics?.protocol) {
    const { protocol, colours, cell, largest = { width: PNG.most, height: PNG.most } } = graphics;
    const [width, height] = [
      Math.min(largest.width, columns * cell.width),
      Math.min(largest.height, rows * cell.height),
    ];
    if (width >= SMALLEST_PICTURE.width && height >= SMALLEST_PICTURE.height + 10 * lanes + 16 * (tracks.length - 1)) {
      stdout.write(
        `${(protocol === 'kitty' ? kittyOf : sixelOf)(await rasterOf(editor, { range, width, height, colours }))}\n`,
      );
      return;
    }
  }
  if (tracks.some(({ channels }) => channels > 2) && rows < rowsWith(leastLaneRows))
    complain(`${name}: to show all ${lanes} channels, give --height ${rowsWith(leastLaneRows)} or more`);
  stdout.write(
    await scanned(editor, range, () => printPicture(editor, { range, columns, rows, styled: stdout.isTTY === true })),
  );
}

function writePng(editor: Editor, output: string, range: Range, flags: Flags): Promise<void> {
  const lanes = editor.project.tracks.reduce((total, track) => total + track.channels, 0);
  const usual = { width: PNG.width, height: Math.min(PNG.most, Math.max(PNG.height, lanes * PNG.leastLane)) };
  const [width, height] = (['width', 'height'] as const).map((side) =>
    wholeNumber(side, flags[side] ?? `${usual[side]}`, SMALLEST_PICTURE[side], PNG.most),
  );
  exitOnSignals();
  return writing(output, async (write) => write(pngOf(await rasterOf(editor, { range, width, height, colours: 256 }))));
}

export default subcommand({
  operands: 'FILE…|PROJECT',
  help: 'Print a waveform or a spectrogram, or write it as a PNG',
  flags: FLAGS,
  async run(paths, flags) {
    const { output } = flags;
    if (paths.length === 0) throw new WrongCall('view needs a file');
    if (output !== undefined && !/\.png$/i.test(output) && !namesStandardOutput(output))
      throw new WrongCall(`-o: ${output} does not end in .png`);
    const { editor, warnings } = await openEditor({ paths, script: true }, { ...flags, 'read-only': true });
    try {
      for (const warning of warnings) complain(warning);
      editor.subscribe((notice) => notice?.warning && complain(notice.warning));
      const [range, view] = [rangeOf(editor, paths[0], flags), viewOf(editor, flags)];
      if (flags.ascii) editor.settings.set(preferences.characters, 'ascii');
      if (view.timeOfDay && clockOriginOf(editor.project) === undefined)
        complain(`${paths[0]}: no time of day: ${NO_CLOCK}`);
      editor.move({ selection: {}, mode: 'normal', view });
      await (output === undefined ? print(editor, paths[0], range, flags) : writePng(editor, output, range, flags));
      return 0;
    } finally {
      editor.close();
    }
  },
});
