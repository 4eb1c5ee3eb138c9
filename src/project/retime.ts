import type { Ramp } from '../dsp/index.ts';
import { mapTime, type TimeMap } from '../dsp/index.ts';
import { type Change, ripple } from './change.ts';
import { redrawn } from './envelope-edits.ts';
import { type Clip, type Envelope, endOfItem, type Marker } from './project.ts';
import { cutRamps, fadeAsRamp, movedRamps, rampRange, rampsWithin, withRamps } from './ramps.ts';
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

/** Of points that come to lie on one frame, the last stays. The curve outside the range stays as it was. */
export function retimeEnvelope(whole: Envelope, retiming: Retiming): Envelope {
  const last = retiming.from + retiming.inserted - 1;
  return redrawn(whole, retiming, 0, (inside) =>
    inside
      .map((point) => ({ ...point, position: Math.min(last, retimePosition(point.position, retiming)) }))
      .filter(({ position }, index, all) => position !== all[index + 1]?.position),
  );
}

/** A clip's ramps from the start of the track: those outside a retiming as they were, and those inside in proportion. */
function retimeRamps({ ramps, position }: Clip, retiming: Retiming): Ramp[] {
  const placed = movedRamps(ramps, position);
  const inside = rampsWithin(placed, retiming).flatMap((ramp) => {
    const { from, to } = rampRange(ramp);
    const [newFrom, newTo] = [retimePosition(from, retiming), retimePosition(to, retiming)];
    const scaled = (frame: number): number => newFrom + ((frame + 0.5 - from) * (newTo - newFrom)) / (to - from) - 0.5;
    const bound = (frame?: number): number | undefined =>
      frame === undefined ? frame : retimePosition(frame, retiming);
    const moved = {
      silentAt: scaled(ramp.silentAt),
      fullAt: scaled(ramp.fullAt),
      from: bound(ramp.from),
      to: bound(ramp.to),
    };
    return newFrom < newTo ? [{ ...ramp, ...moved }] : [];
  });
  return [
    ...rampsWithin(placed, { from: Number.NEGATIVE_INFINITY, to: retiming.from }),
    ...inside,
    ...movedRamps(rampsWithin(placed, { from: retiming.to, to: Number.POSITIVE_INFINITY }), growthOf(retiming)),
  ];
}

/**
 * A voice's clip with its edges and fades moved. Its sequence and offset are left to the caller, as is a crossfade
 * that lies over an end of the range: see `readyToCut`.
 */
export function retimeClip(voice: Voice, retiming: Retiming): Clip {
  const { entering, leaving } = voice;
  let { clip } = voice;
  if (retiming.map === 1) return clip;
  const between = (from: number, to: number): number => retimePosition(to, retiming) - retimePosition(from, retiming);
  const isCut = (from: number, to: number): boolean =>
    [retiming.from, retiming.to].some((edge) => from < edge && edge < to);
  const [position, end] = [clip.position, endOfItem(clip)];
  if (!entering && isCut(position, position + (clip.fadeIn?.frames ?? 0))) clip = fadeAsRamp(clip, 'start');
  if (!leaving && isCut(end - (clip.fadeOut?.frames ?? 0), end)) clip = fadeAsRamp(clip, 'end');
  const { fadeIn, fadeOut, crossfade } = clip;
  const moved = { ...clip, position: retimePosition(position, retiming), frames: between(position, end) };
  if (fadeIn) moved.fadeIn = { ...fadeIn, frames: between(position, position + fadeIn.frames) };
  if (fadeOut) moved.fadeOut = { ...fadeOut, frames: between(end - fadeOut.frames, end) };
  if (crossfade && entering) {
    const [beforeFrames, afterFrames] = [between(entering.from, position), between(position, entering.to)];
    moved.crossfade = { ...crossfade, beforeFrames, afterFrames };
  }
  if (!clip.ramps) return moved;
  const heard = {
    from: entering ? Number.NEGATIVE_INFINITY : 0,
    to: leaving ? Number.POSITIVE_INFINITY : moved.frames,
  };
  return withRamps(moved, cutRamps(movedRamps(retimeRamps(clip, retiming), -moved.position), heard));
}
