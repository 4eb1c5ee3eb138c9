import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Setting } from '../../../editor/index.ts';
import {
  channelsText,
  choice,
  during,
  type EffectContext,
  layoutsOf,
  path,
  refill,
  runExternalProgram,
  text,
  withClips,
  withExchangeFolder,
} from '../../../editor/index.ts';
import {
  closeAudioFile,
  frameBytes,
  loadAudioFile,
  SAMPLE_FORMATS,
  type SampleFormat,
} from '../../../formats/index.ts';
import {
  clipsFor,
  newTrack,
  replaceClips,
  retimePosition,
  wholeClip,
  wordAt,
  wordsUnder,
} from '../../../project/index.ts';
import { floatFormatFor, isOneClip, render, streamOf, type TrackAudio, tap } from '../../../render/index.ts';
import { framesOf, inRow, resampled, type Sequence, sequenceOf, silence } from '../../../sequence/index.ts';
import { Cancelled, cacheFolder, causeOf, checkRoom, Failure } from '../../../system/index.ts';
import { required, rest } from '../../language/command.ts';
import { type EffectCommand, effect } from '../../language/effect-command.ts';

export const pipeFormat: Setting<SampleFormat | 'float'> = {
  name: 'pipe-format',
  help: 'The sample format of the WAV that pipe gives to a program; float is the smallest one that loses nothing',
  type: choice(['float', ...SAMPLE_FORMATS]),
  fallback: 'float',
};

/** What a program makes of the context's range of some audio, at the project's rate and with the same channels. */
function through(
  context: EffectContext,
  { channels, clips }: TrackAudio,
  program: string,
  args: string[],
): Promise<Sequence> {
  const { editor, project, range, watcher } = context;
  const stream = { lanes: [{ channels, clips }], range, sampleRate: project.sampleRate };
  const chosen = editor.settings.get(pipeFormat);
  const format = chosen === 'float' ? floatFormatFor(stream, project.format) : chosen;
  const bytes = (range.to - range.from) * frameBytes({ encoding: format, channels });
  context.destination.checkRoom?.(bytes);
  checkRoom(`what goes to and from ${program}`, 2 * bytes, cacheFolder(), 'XDG_CACHE_HOME moves that folder');
  return withExchangeFolder(async (folder) => {
    const files = { input: join(folder, 'in.wav'), output: join(folder, 'out.wav') };
    await tap({ name: 'wav', settings: { path: files.input, format }, stream }, during(context, 0, 0.1).watcher);
    const said = await runExternalProgram(program, args, files, during(context, 0.1, 0.85).watcher);
    rmSync(files.input, { force: true });
    if (!statSync(files.output, { throwIfNoEntry: false })?.size) throw new Failure(`${program} wrote no audio${said}`);
    const file = await loadAudioFile(files.output, { watcher }).catch((error: unknown) => {
      if (error instanceof Cancelled) throw error;
      throw new Failure(causeOf(error).replace(files.output, `What ${program} wrote`));
    });
    try {
      if (file.channels !== channels && file.channels !== 1) {
        throw new Failure(
          `${program} wrote ${channelsText(file.channels)}, and the audio is ${channelsText(channels)}`,
        );
      }
      const written = resampled(sequenceOf(file), file.sampleRate, project.sampleRate);
      const spread = clipsFor(newTrack('', channels), file, [wholeClip('', written, 0)]);
      const all = { ...streamOf(written, project.sampleRate), lanes: [newTrack('', channels, spread)] };
      const [[stored]] = await render(context.destination, [all], during(context, 0.85, 1).watcher);
      return stored;
    } finally {
      closeAudioFile(file);
    }
  });
}

/** Lengths that differ by less than this put no word out of its place. */
const HARMLESS_SECONDS = 0.03;

/** Nothing tells whether a program has changed the pace, or added or removed audio somewhere. */
function spreadWarning({ editor, project, tracks, range }: EffectContext, frames: number): string | undefined {
  const change = Math.abs(frames - (range.to - range.from));
  if (change < HARMLESS_SECONDS * project.sampleRate) return undefined;
  if ((wordAt({ project, tracks }, range.from)?.from ?? range.to) >= range.to) return undefined;
  return `The words were spread over the new length. Unless the program changed the pace, they are up to ${editor.words.length(change)} off: transcribe again before cutting by them`;
}

export const pipe: EffectCommand = effect({
  name: 'pipe',
  help: 'Filter through a program that reads and writes WAV, as in: pipe sox - -t wav - reverb',
  doing: 'Piping',
  deliberate: true,
  stores: true,
  allChannels: true,
  params: {
    program: required({ ...path, choices: () => ['sox', 'ffmpeg'] }, 'a program'),
    arguments: rest(text, 'its arguments; {in} and {out} are files, in place of standard input and output'),
  },
  async apply(context, values) {
    const { project, tracks, range, destination } = context;
    const subjects = layoutsOf(context);
    const results: (Sequence | undefined)[] = [];
    // A program may put sound anywhere, so several clips go as the track plays them, and come back as one.
    for (const [order, { track, layout }] of subjects.entries()) {
      const part = during(context, order / subjects.length, (order + 1) / subjects.length);
      const audio = isOneClip(layout) ? layout.lanes[0] : track;
      results.push(layout.lanes.length > 0 ? await through(part, audio, values.program, values.arguments) : undefined);
    }
    const inserted = Math.max(...results.map((result) => (result ? framesOf(result) : 0)));
    const retiming = { ...range, inserted, map: inserted / (range.to - range.from) };
    const target = { project, tracks, store: destination.store, spliceFrames: 0 };
    const applied = await withClips(context, `Piped through ${values.program}`, subjects, retiming, async (subject) => {
      const { track, layout } = subject;
      const result = results[subjects.indexOf(subject)];
      if (!result) return refill(context, subject, [], retiming);
      const padded = inRow(result, silence(result.channels, inserted - framesOf(result)));
      if (isOneClip(layout)) return refill(context, subject, [padded], retiming);
      const transcript = wordsUnder([track], range, (frame) => retimePosition(frame, retiming) - range.from);
      return replaceClips(target, track.clips, retiming, [
        { ...wholeClip(layout.members[0].voice.clip.name, padded, 0), transcript },
      ]);
    });
    return { ...applied, warning: spreadWarning(context, inserted) };
  },
});
