import { mapTime, type TimeMap } from '../dsp/index.ts';
import { type Change, ripple } from './change.ts';
import { pointsWithin, withPoints } from './envelope.ts';
import { type Clip, type Envelope, endOfItem, type Marker } from './project.ts';
import { exchanged, type Timeline } from './timeline.ts';
import type { Voice } from './voices.ts';

/** A change in which nothing is removed: the audio of the range is spread over its new length by `map`. */
export interface Retiming extends Change {
  readonly map: TimeMap;
}

export function growthOf({ from, to, inserted }: Change): number {
  return inserted - (to - from);
}

export function retimePosition(position: number, retiming: Retiming): number {
  const { from, to, inserted, map } = retiming;
  if (position <= from) return position;
  if (position >= to) return position + growthOf(retiming);
  return from + Math.min(inserted, Math.round(mapTime(map, position - from)));
}

export function retimeMarkers(markers: Timeline<Marker>, retiming: Retiming): Timeline<Marker> {
  const [rest, touched] = ripple(markers, retiming);
  const moved = touched.map((marker) => {
    const position = retimePosition(marker.position, retiming);
    const frames = retimePosition(endOfItem(marker), retiming) - position;
    return { ...marker, position, frames: Math.max(frames, Math.min(1, marker.frames)) };
  });
  return exchanged(rest, [], moved);
}

/** Of points that come to lie on one frame, the last stays. */
export function retimeEnvelope(envelope: Envelope, retiming: Retiming): Envelope {
  const last = retiming.from + retiming.inserted - 1;
  const points = pointsWithin(envelope, retiming)
    .map(({ position, gain }) => ({ position: Math.min(last, retimePosition(position, retiming)), gain }))
    .filter(({ position }, index, all) => position !== all[index + 1]?.position);
  return withPoints(envelope, retiming, points, growthOf(retiming));
}

/** A voice's clip with its edges and fades moved. Its sequence and offset are left to the caller. */
export function retimeClip({ clip, entering }: Voice, retiming: Retiming): Clip {
  const between = (from: number, to: number): number => retimePosition(to, retiming) - retimePosition(from, retiming);
  const { position, fadeIn, fadeOut, crossfade } = clip;
  const end = endOfItem(clip);
  const moved = { ...clip, position: retimePosition(position, retiming), frames: between(position, end) };
  if (fadeIn) moved.fadeIn = { ...fadeIn, frames: between(position, position + fadeIn.frames) };
  if (fadeOut) moved.fadeOut = { ...fadeOut, frames: between(end - fadeOut.frames, end) };
  if (crossfade && entering && retiming.map !== 1) {
    const [beforeFrames, afterFrames] = [between(entering.from, position), between(position, entering.to)];
    moved.crossfade = { ...crossfade, beforeFrames, afterFrames };
  }
  return moved;
}
