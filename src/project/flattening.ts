// Writing down what a track or the mix sounds like, as one sequence that stores nothing.

import type { Layer, Ramp } from '../dsp/index.ts';
import type { Sequence } from '../sequence/index.ts';
import { inRow, mixed, silence, slice } from '../sequence/index.ts';
import { throughChain } from './chains.ts';
import { routingOf } from './clips.ts';
import { curveOver } from './envelope.ts';
import type { Project, Range, Track } from './project.ts';
import { endOfItem, isAudible, panGain, projectChannels } from './project.ts';
import { movedRamps, rampsWithin } from './ramps.ts';
import type { Voice } from './voices.ts';
import { steadyPart, voicesIn } from './voices.ts';

/** The ramps whose product is `voiceGain`, in the frames of the track. */
function rampsOf({ clip, entering, leaving }: Voice): Ramp[] {
  const { position, fadeIn, fadeOut } = clip;
  const last = endOfItem(clip) - 1;
  const ramps = movedRamps(clip.ramps, position);
  if (entering) ramps.push({ shape: entering.balance, silentAt: entering.from - 0.5, fullAt: entering.to - 0.5 });
  else if (fadeIn?.frames) ramps.push({ shape: fadeIn.shape, silentAt: position, fullAt: position + fadeIn.frames });
  if (leaving) ramps.push({ shape: leaving.balance, silentAt: leaving.to - 0.5, fullAt: leaving.from - 0.5 });
  else if (fadeOut?.frames) ramps.push({ shape: fadeOut.shape, silentAt: last, fullAt: last - fadeOut.frames });
  return ramps;
}

/** A range through all of which the same voices sound. */
function stretchOf(voices: readonly Voice[], range: Range, channels: number, sampleRate: number): Sequence {
  if (voices.length === 0) return silence(channels, range.to - range.from);
  const inputs = voices.map(({ clip: { sequence, offset, position } }) =>
    slice(sequence, range.from + offset - position, range.to + offset - position),
  );
  let first = 0;
  const layers = voices.map((voice): Layer => {
    const routes = routingOf(voice.clip).flatMap((source, to) =>
      source < 0 ? [] : [[first + source, to, 1] as const],
    );
    first += voice.clip.sequence.channels;
    return { routes, ramps: rampsWithin(rampsOf(voice), range) };
  });
  const isPlain = voices.length === 1 && !voices[0].clip.routing && layers[0].ramps?.length === 0;
  return isPlain ? inputs[0] : mixed(inputs, { channels, layers }, sampleRate, 0 - range.from);
}

/** A range of a track's clips with their fades, before its chain and its envelope. */
export function flattened(
  { clips, channels }: Pick<Track, 'clips' | 'channels'>,
  range: Range,
  sampleRate: number,
): Sequence {
  const voices = voicesIn(clips, range).sort((a, b) => a.from - b.from);
  const edges = voices.flatMap((voice) => [voice, steadyPart(voice)]).flatMap(({ from, to }) => [from, to]);
  const inside = [...new Set(edges.filter((edge) => edge > range.from && edge < range.to))].sort((a, b) => a - b);
  let [whole, from, next, sounding] = [silence(channels, 0), range.from, 0, [] as Voice[]];
  for (const to of [...inside, range.to]) {
    while (next < voices.length && voices[next].from < to) sounding.push(voices[next++]);
    sounding = sounding.filter((voice) => voice.to > from);
    whole = inRow(whole, stretchOf(sounding, { from, to }, channels, sampleRate));
    from = to;
  }
  return whole;
}

/** The same after the track's chain. */
export function flattenedWithChain(track: Track, range: Range, sampleRate: number): Sequence {
  return throughChain(track.chain, track.channels, sampleRate, range, (own) => flattened(track, own, sampleRate));
}

/** A range of the mix of the audible tracks, before the master's chain. */
export function flattenedMix(project: Project, range: Range): Sequence {
  const { sampleRate } = project;
  const channels = projectChannels(project);
  const tracks = project.tracks.filter((track) => isAudible(project, track) && track.clips);
  if (tracks.length === 0) return silence(channels, range.to - range.from);
  let first = 0;
  const layers = tracks.map((track): Layer => {
    const routes = Array.from(
      { length: Math.max(track.channels, Math.min(channels, 2)) },
      (_, to) => [first + (to % track.channels), to, track.gain * panGain(track.pan, to)] as const,
    );
    first += track.channels;
    return { routes, curve: track.envelope.points && curveOver(track.envelope, range) };
  });
  const inputs = tracks.map((track) => flattenedWithChain(track, range, sampleRate));
  return mixed(inputs, { channels, layers }, sampleRate, 0 - range.from);
}
