// How clips sound together: the reach and the gain of their fades and crossfades.

import { crossfadeGain, FADE_CURVES, rampGain } from '../dsp/index.ts';
import { clipsTouching, hiddenAfter, shareChannels } from './clips.ts';
import { type Clip, endOfItem, type Range } from './project.ts';
import { rampRange, rampsWithin, rises, withRamps } from './ramps.ts';
import { type Timeline, touchesAny } from './timeline.ts';

/** A crossfade as it sounds: no longer than the two clips and their hidden audio allow. */
export interface Overlap extends Range {
  readonly balance: number;
}

/** A clip as it sounds. Its range is its window, widened by the crossfades at its edges. */
export interface Voice extends Range {
  readonly clip: Clip;
  readonly entering?: Overlap;
  readonly leaving?: Overlap;
}

export function overlapOf(outgoing: Clip | undefined, incoming: Clip | undefined): Overlap | undefined {
  if (!outgoing || !incoming?.crossfade) return undefined;
  const { beforeFrames, afterFrames, balance } = incoming.crossfade;
  const from = incoming.position - Math.min(beforeFrames, incoming.offset, outgoing.frames);
  const to = incoming.position + Math.min(afterFrames, hiddenAfter(outgoing), incoming.frames);
  return from < to ? { from, to, balance } : undefined;
}

/** The clip that ends where `clip` starts, in the same channels. */
export function clipBefore(clips: Timeline<Clip>, clip: Clip): Clip | undefined {
  const near = clipsTouching(clips, { from: clip.position - 1, to: clip.position });
  return near.find((other) => endOfItem(other) === clip.position && shareChannels(clip, other));
}

/** The clip that starts where `clip` ends, in the same channels. Of several, one with a crossfade comes first. */
export function clipAfter(clips: Timeline<Clip>, clip: Clip): Clip | undefined {
  const near = clipsTouching(clips, { from: endOfItem(clip), to: endOfItem(clip) + 1 });
  const starting = near.filter((other) => other.position === endOfItem(clip) && shareChannels(clip, other));
  return starting.find((other) => other.crossfade) ?? starting[0];
}

function isSameWindow(a: Clip | undefined, b: Clip): boolean {
  return a?.sequence === b.sequence && a.offset === b.offset && a.frames === b.frames;
}

function hasCrossfade({ crossfade }: Pick<Clip, 'crossfade'>): boolean {
  return crossfade !== undefined;
}

export function voiceOf(clips: Timeline<Clip>, clip: Clip): Voice {
  const entering = clip.crossfade && overlapOf(clipBefore(clips, clip), clip);
  const end = endOfItem(clip);
  const next = touchesAny(clips, end, end + 1, hasCrossfade) ? clipAfter(clips, clip) : undefined;
  // Where several clips end on one frame, the crossfade is from the first, and the others end as they would.
  const leaving = next?.crossfade && isSameWindow(clipBefore(clips, next), clip) ? overlapOf(clip, next) : undefined;
  return { clip, entering, leaving, from: entering?.from ?? clip.position, to: leaving?.to ?? end };
}

/** What sounds in a range: the clips that touch it, and their neighbours whose crossfades reach into it. */
export function voicesIn(clips: Timeline<Clip>, range: Range, touched: Clip[] = clipsTouching(clips, range)): Voice[] {
  const voices = touched.map((clip) => voiceOf(clips, clip));
  if (!voices.some(({ entering, leaving }) => entering || leaving)) return voices;
  const earlier = new Set<number>();
  const later = new Set<number>();
  for (const { clip, entering, leaving } of voices) {
    if (entering && clip.position <= range.from) earlier.add(clip.position);
    if (leaving && endOfItem(clip) >= range.to) later.add(endOfItem(clip));
  }
  const reaching = (join: number, meets: (clip: Clip) => boolean): Voice[] =>
    clipsTouching(clips, { from: join - 1, to: join + 1 })
      .filter(meets)
      .map((clip) => voiceOf(clips, clip))
      .filter(({ from, to }) => from < range.to && to > range.from);
  // Sums depend on their order, so voices keep the order of the track however a range is cut up.
  return [
    ...[...earlier].flatMap((join) => reaching(join, (clip) => endOfItem(clip) === join)),
    ...voices,
    ...[...later].flatMap((join) => reaching(join, (clip) => clip.position === join)),
  ].sort((a, b) => a.clip.position - b.clip.position);
}

/** A voice's clip without the fades whose place its crossfades have taken. */
export function heardClip({ clip, entering, leaving }: Voice): Clip {
  return { ...clip, ...(entering && { fadeIn: undefined }), ...(leaving && { fadeOut: undefined }) };
}

/** The part of a voice that no fade touches, or the longest of several. It may be empty. */
export function steadyPart({ clip, entering, leaving }: Voice): Range {
  const { position, ramps } = clip;
  let from = entering?.to ?? position + Math.min(clip.fadeIn?.frames ?? 0, clip.frames);
  let to = leaving?.from ?? endOfItem(clip) - Math.min(clip.fadeOut?.frames ?? 0, clip.frames);
  if (!ramps) return { from, to };
  let longest = { from, to: from };
  const [start, end] = [from, to];
  let free = start;
  for (const ramp of [...ramps.map(rampRange).sort((a, b) => a.from - b.from || 0), { from: end - position, to: 0 }]) {
    const next = Math.min(end, position + ramp.from);
    if (next - free > longest.to - longest.from) longest = { from: free, to: next };
    free = Math.max(free, position + ramp.to);
  }
  if (longest.to > longest.from) return longest;
  for (const ramp of ramps) {
    if (rises(ramp)) from = Math.max(from, Math.min(endOfItem(clip), position + rampRange(ramp).to));
    else to = Math.min(to, Math.max(position, position + rampRange(ramp).from));
  }
  return { from, to: Math.min(from, to) };
}

/** A voice with only the ramps that act in a range, for asking about each frame of it. */
export function voiceWithin(voice: Voice, { from, to }: Range): Voice {
  const { clip } = voice;
  if (!clip.ramps) return voice;
  const ramps = rampsWithin(clip.ramps, { from: from - clip.position, to: to - clip.position });
  return { ...voice, clip: withRamps(clip, ramps) };
}

/** The gain of a voice's fades at a frame of the track. A crossfade takes the place of the fade at its edge. */
export function voiceGain({ clip, entering, leaving }: Voice, frame: number): number {
  const { fadeIn, fadeOut } = clip;
  let gain = 1;
  if (entering) {
    const t = (frame + 0.5 - entering.from) / (entering.to - entering.from);
    if (t < 1) gain = crossfadeGain(t, entering.balance);
  } else if (fadeIn && frame - clip.position < fadeIn.frames) {
    gain = FADE_CURVES[fadeIn.shape]((frame - clip.position) / fadeIn.frames);
  }
  if (leaving) {
    const t = (leaving.to - frame - 0.5) / (leaving.to - leaving.from);
    if (t < 1) gain *= crossfadeGain(t, leaving.balance);
  } else if (fadeOut && endOfItem(clip) - 1 - frame < fadeOut.frames) {
    gain *= FADE_CURVES[fadeOut.shape]((endOfItem(clip) - 1 - frame) / fadeOut.frames);
  }
  if (clip.ramps) for (const ramp of clip.ramps) gain *= rampGain(ramp, frame - clip.position);
  return gain;
}
