import { parseTime, preferences } from '../../commands/index.ts';
import { Failure } from '../../system/index.ts';
import { printPicture } from '../../tui/index.ts';
import { OPENING_FLAGS, openEditor } from '../opening.ts';
import { complain, flagValue, subcommand, WrongCall } from '../subcommand.ts';

function sizeOf(name: string, typed: string | undefined, least: number, most: number): number | undefined {
  if (typed === undefined) return undefined;
  if (/^\d+$/.test(typed) && Number(typed) >= least && Number(typed) <= most) return Number(typed);
  throw new WrongCall(`--${name}: ${typed} is not a whole number from ${least} to ${most}`);
}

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
    linear: { help: 'A linear axis for the spectrogram' },
    db: { help: 'Levels on a decibel scale' },
    clock: { help: 'The time of day on the ruler' },
    ascii: { help: 'Draw with ASCII in place of braille' },
    ...SOURCE_FLAGS,
  },
  async run(paths, flags) {
    if (paths.length === 0) throw new WrongCall('view needs a file');
    const { stdout } = process;
    const columns = sizeOf('width', flags.width, 16, 4000) ?? Math.max(16, stdout.columns || 80);
    const height = sizeOf('height', flags.height, 3, 1000);
    const { editor, warnings } = await openEditor({ paths, script: true }, { ...flags, 'read-only': true });
    try {
      for (const warning of warnings) complain(warning);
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
      const { spectrogram = false, linear, db: decibels = false, clock: timeOfDay = false } = flags;
      editor.move({
        selection: {},
        mode: 'normal',
        view: { ...place.view, spectrogram, logFrequency: !linear, decibels, timeOfDay },
      });
      const lanes = project.tracks.reduce((total, track) => total + track.channels, 0);
      const rows = height ?? 2 + project.tracks.length + lanes * Math.max(1, Math.min(15, Math.floor(18 / lanes)));
      if (!spectrogram) await editor.runJob('Scanning', (job) => editor.scanning.finish(job));
      stdout.write(printPicture(editor, { range: { from, to }, columns, rows, styled: stdout.isTTY === true }));
      return 0;
    } finally {
      editor.close();
    }
  },
});
