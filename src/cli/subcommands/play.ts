import { isatty } from 'node:tty';
import { count, output, parseTime } from '../../editor/index.ts';
import { playStream } from '../../streamer/index.ts';
import { exitOnSignals } from '../../system/index.ts';
import { openEditor } from '../opening.ts';
import { SEQUENCE_FLAGS } from '../sequence-flags.ts';
import { PLAYING_FLAGS, playingOf } from '../sound/flags.ts';
import { complain, type FlagValues, flagValue, subcommand, WrongCall } from '../subcommand.ts';

const FILE_FLAGS = {
  ...SEQUENCE_FLAGS,
  from: { value: 'T', help: 'Where to start' },
  to: { value: 'T', help: 'Where to stop' },
  speed: { value: 'N', help: 'From 0.5 to 3, at the same pitch' },
  loop: { help: 'Play it again and again' },
} as const;

async function playFiles(paths: string[], flags: FlagValues<typeof FILE_FLAGS & typeof PLAYING_FLAGS>): Promise<void> {
  const speed = Number((flags.speed ?? '1').replace(',', '.').replace(/x$/i, ''));
  if (!(speed >= 0.5 && speed <= 3)) throw new WrongCall(`--speed: ${flags.speed} is not a number from 0.5 to 3`);
  const { editor, warnings } = await openEditor(
    { paths, script: true },
    { sequence: flags.sequence, 'by-clock': flags['by-clock'], 'read-only': true },
  );
  const close = (): void => void editor.close();
  process.on('exit', close);
  try {
    for (const line of warnings) complain(line);
    const base = { sampleRate: editor.project.sampleRate, frames: editor.frames, cursor: 0 };
    const from = flagValue('from', () => parseTime(flags.from ?? 'start', base));
    const to = Math.min(
      editor.frames,
      flagValue('to', () => parseTime(flags.to ?? 'end', { ...base, cursor: from })),
    );
    if (from < 0 || from >= to) {
      throw new WrongCall(`There is nothing to play there: it is ${editor.words.length(editor.frames)} long`);
    }
    if (flags.output) editor.settings.set(output, flags.output);
    let dropouts = 0;
    editor.subscribe(() => {
      dropouts = editor.playback.status?.dropouts ?? dropouts;
    });
    await editor.playback.play({ from, to, speed, keepPitch: true, laps: flags.loop ? Number.POSITIVE_INFINITY : 1 });
    if (dropouts > 0) complain(`${count(dropouts, 'dropout')}: the disk or the processor did not keep up`);
  } finally {
    process.off('exit', close);
    close();
  }
}

export default subcommand({
  operands: 'FILE…|PROJECT|-',
  help: 'Play recordings, a project, or a WAV stream on standard input',
  flags: { ...FILE_FLAGS, ...PLAYING_FLAGS },
  async run(paths, flags) {
    if (paths.length === 0) throw new WrongCall('play needs a file, a project, or - for standard input');
    const playing = await playingOf(flags);
    exitOnSignals();
    if (!paths.includes('-')) {
      await playFiles(paths, flags);
      return 0;
    }
    const stray = Object.keys(FILE_FLAGS).find((name) => name in flags);
    if (paths.length > 1 || stray)
      throw new WrongCall(`A stream is played as it comes, without ${stray ? `--${stray}` : 'other files'}`);
    if (isatty(0)) throw new WrongCall('play - needs a WAV stream piped into it');
    await playStream(process.stdin, playing);
    return 0;
  },
});
