import { clockOriginOf, NO_CLOCK } from '../../analysis/index.ts';
import { parseTime, preferences } from '../../editor/index.ts';
import { Failure } from '../../system/index.ts';
import { printPicture } from '../../tui/index.ts';
import { OPENING_FLAGS, openEditor } from '../opening.ts';
import { ProgressLine } from '../progress-line.ts';
import { wholeNumber } from '../raw-flags.ts';
import { complain, flagValue, subcommand, WrongCall } from '../subcommand.ts';

/** The channels share about this many rows, unless there are too many of them. */
const USUAL_LANE_ROWS = 18;

const { 'read-only': _, fresh: __, follow: ___, ...SOURCE_FLAGS } = OPENING_FLAGS;

export default subcommand({
  operands: 'FILE…|PROJECT',
  help: 'Print a waveform or a spectrogram',
  flags: {
    from: { value: 'TIME', help: 'Where the picture starts' },
    to: { value: 'TIME', help: 'Where it ends' },
    width: { value: 'N', help: "Its width in columns; the terminal's if left out" },
    height: { value: 'N', help: 'Its height in lines' },
    spectrogram: { help: 'Frequencies over time, on a log axis' },
    linear: { help: 'The spectrogram on a linear axis' },
    db: { help: 'Levels on a decibel scale' },
    clock: { help: 'The time of day on the ruler' },
    ascii: { help: 'Draw with ASCII in place of braille' },
    ...SOURCE_FLAGS,
  },
  async run(paths, flags) {
    if (paths.length === 0) throw new WrongCall('view needs a file');
    const { stdout } = process;
    const columns =
      flags.width === undefined ? Math.max(16, stdout.columns || 80) : wholeNumber('width', flags.width, 16, 4000);
    const height = flags.height === undefined ? undefined : wholeNumber('height', flags.height, 3, 2000);
    const { editor, warnings } = await openEditor({ paths, script: true }, { ...flags, 'read-only': true });
    try {
      for (const warning of warnings) complain(warning);
      editor.subscribe((notice) => notice?.warning && complain(notice.warning));
      const { frames, project, words, place } = editor;
      const timeOf = (name: string, typed: string, cursor: number): number =>
        flagValue(name, () => parseTime(typed, { sampleRate: project.sampleRate, frames, cursor }));
      const from = Math.max(0, timeOf('from', flags.from ?? 'start', 0));
      const to = Math.min(frames, timeOf('to', flags.to ?? 'end', from));
      if (from >= frames)
        throw new Failure(
          `${paths[0]}: ${flags.from ?? 'the start'} is not before the end, which is ${words.time(frames)}`,
        );
      if (from >= to) throw new WrongCall(`--to ${flags.to} is not after ${words.time(from)}`);
      if (flags.ascii) editor.settings.set(preferences.characters, 'ascii');
      const {
        linear = false,
        spectrogram = linear,
        db: decibels = false,
        clock: timeOfDay = flags['by-clock'] ?? false,
      } = flags;
      if (timeOfDay && clockOriginOf(project) === undefined) complain(`${paths[0]}: no time of day: ${NO_CLOCK}`);
      editor.move({
        selection: {},
        mode: 'normal',
        view: { ...place.view, spectrogram, logFrequency: !linear, decibels, timeOfDay },
      });
      const lanes = project.tracks.reduce((total, track) => total + track.channels, 0);
      const rowsWith = (laneRows: number): number => 2 + project.tracks.length + lanes * laneRows;
      const leastLaneRows = spectrogram ? 5 : 1;
      const rows = height ?? rowsWith(Math.max(leastLaneRows, Math.min(15, Math.floor(USUAL_LANE_ROWS / lanes))));
      if (project.tracks.some(({ channels }) => channels > 2) && rows < rowsWith(leastLaneRows)) {
        complain(`${paths[0]}: to show all ${lanes} channels, give --height ${rowsWith(leastLaneRows)} or more`);
      }
      const line = new ProgressLine();
      line.start('Scanning');
      if (!spectrogram) await editor.scanning.cover({ from, to }, line.progress).finally(() => line.clear());
      stdout.write(printPicture(editor, { range: { from, to }, columns, rows, styled: stdout.isTTY === true }));
      return 0;
    } finally {
      editor.close();
    }
  },
});
