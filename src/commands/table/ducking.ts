import { measureProgramme } from '../../analysis/index.ts';
import type { Editor, Outcome } from '../../editor/index.ts';
import { count, duration, level, levelBetween } from '../../editor/index.ts';
import { ducked, trackFrames, withTrack } from '../../project/index.ts';
import { Failure } from '../../system/index.ts';
import { type Command, command, option, optional } from '../language/command.ts';
import { trackNumber } from '../parameters/names.ts';

interface Ducking {
  readonly level: number;
  readonly ramp: number;
  readonly threshold?: number;
  readonly hold: number;
}

function duckSelection(editor: Editor, { level, ramp }: Ducking): string {
  const [range, { project, place, track, frames, words }] = [editor.needRange(), editor];
  const what = `${words.length(range.to - range.from)} by ${words.level(level)}`;
  const envelope = ducked(track.envelope, range, level, ramp, frames);
  editor.commit(`ducking of ${what}`, withTrack(project, place.track, { envelope }), { selection: {} });
  return `Ducked ${what}, ${track.name}`;
}

async function duckUnder(editor: Editor, under: number, { level, ramp, threshold, hold }: Ducking): Promise<Outcome> {
  editor.checkEditable();
  const { project, place, track, frames, words } = editor;
  const voice = project.tracks[under];
  if (under === place.track)
    throw new Failure(`${track.name} cannot duck under itself; go to the track that is to go down`);
  if (!voice.clips) throw new Failure(`${voice.name} is empty`);
  const request = {
    project: {
      ...project,

      channelMask: 0,
      chain: undefined,
      tracks: [{ ...voice, gain: 1, pan: 0, muted: false }],
    },
    range: editor.range ?? { from: 0, to: trackFrames(voice) },
    threshold,
    // Ramps that overlapped would add up.
    pauseFrames: Math.max(hold, 2 * ramp),
  };
  const found = await editor.runJob('Listening', (job) => measureProgramme(request, job));
  const { speech } = found;
  if (speech.length === 0) {
    throw new Failure(
      `${voice.name} ${found.peak > 0 ? `never stays above ${words.level(found.threshold)}` : 'is silent there'}`,
    );
  }
  const envelope = speech.reduce((before, range) => ducked(before, range, level, ramp, frames), track.envelope);
  const label = `ducking under ${voice.name}`;
  editor.commit(label, withTrack(project, place.track, { envelope }), { selection: {} }, { hasPosition: false });
  return {
    words: `Ducked ${count(speech.length, 'time')} by ${words.level(level)}, ${track.name} under ${voice.name}`,
    data: { rows: speech.map(({ from, to }) => ({ start: from, end: to })) },
  };
}

export const duck: Command = command({
  name: 'envelope duck',
  help: 'Turn the track down over the selection, or wherever another track speaks',
  params: {
    level: optional(level, 'the change of level', '-12dB'),
    ramp: option(duration, 'how long the way down takes beforehand, and the way up afterwards', '500ms'),
    under: option(trackNumber, 'the track with the speech'),
    threshold: option(levelBetween(-90, 0), 'with --under, the RMS level that counts as speech; found if left out'),
    hold: option(duration, 'with --under, the longest pause through which the track stays down', '1s'),
  },
  run(editor, { under, ...values }) {
    const ducking = { ...values, ramp: Math.max(1, values.ramp) };
    return under === undefined ? duckSelection(editor, ducking) : duckUnder(editor, under, ducking);
  },
});
