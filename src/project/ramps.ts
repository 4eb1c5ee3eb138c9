// The parts of fades that edits have cut through, which keep each piece of a clip on its part of the curve.
import type { Ramp } from '../dsp/index.ts';
import type { Clip, Fade, Range, Side } from './project.ts';

const FOREVER = Number.POSITIVE_INFINITY;
const FADE_AT = { start: 'fadeIn', end: 'fadeOut' } as const;

/** What decides the gain of a clip by itself. */
type Faded = Pick<Clip, 'frames' | 'fadeIn' | 'fadeOut' | 'ramps'>;

/** A step in level that an edit would leave is spread over this long. */
export function bridgeFrames(sampleRate: number): number {
  return Math.ceil(0.003 * sampleRate);
}

/** A step in gain that is too small to hear: 60 dB under the audio. */
export const SMALLEST_STEP = 0.001;

export function rises({ silentAt, fullAt }: Ramp): boolean {
  return fullAt > silentAt;
}

/** The frames in which a ramp turns its clip down. Either end may be infinite. */
export function rampRange(ramp: Ramp): Range {
  const { from = -FOREVER, to = FOREVER, fullAt } = ramp;
  return rises(ramp)
    ? { from, to: Math.min(to, Math.ceil(fullAt)) }
    : { from: Math.max(from, Math.floor(fullAt) + 1), to };
}

export function withRamps<One extends Faded>(clip: One, ramps: readonly Ramp[]): One {
  return ramps.length === 0 && !clip.ramps ? clip : { ...clip, ramps: ramps.length > 0 ? ramps : undefined };
}

export function movedRamps(ramps: readonly Ramp[] = [], frames: number): Ramp[] {
  return ramps.map(({ shape, silentAt, fullAt, from, to }) => ({
    shape,
    silentAt: silentAt + frames,
    fullAt: fullAt + frames,
    from: from === undefined ? from : from + frames,
    to: to === undefined ? to : to + frames,
  }));
}

/** The ramps of a clip that is played backwards. */
export function mirroredRamps({ ramps, frames }: Faded): Ramp[] | undefined {
  return ramps?.map(({ shape, silentAt, fullAt, from, to }) => ({
    shape,
    silentAt: frames - 1 - silentAt,
    fullAt: frames - 1 - fullAt,
    from: to === undefined ? to : frames - to,
    to: from === undefined ? from : frames - from,
  }));
}

/** The same sound, with the fade at one edge as a ramp, which stays with the audio and not with the edge. */
export function fadeAsRamp<One extends Faded>(clip: One, side: Side): One {
  const fade = clip[FADE_AT[side]];
  if (!fade) return clip;
  const [silentAt, way] = side === 'start' ? [0, 1] : [clip.frames - 1, -1];
  const ramp = { shape: fade.shape, silentAt, fullAt: silentAt + way * fade.frames };
  return withRamps({ ...clip, [FADE_AT[side]]: undefined }, [
    ...(clip.ramps ?? []),
    ...(fade.frames > 0 ? [ramp] : []),
  ]);
}

/** Whether a ramp leads away from one edge of its clip, or from beyond it. */
function startsAt(ramp: Ramp, side: Side): boolean {
  return side === 'start' ? rises(ramp) && ramp.from === undefined : !rises(ramp) && ramp.to === undefined;
}

function isSilentAt(ramp: Ramp, { frames }: Faded, side: Side): boolean {
  const edge = side === 'start' ? 0 : frames - 1;
  return ramp.shape !== 'bridge' && startsAt(ramp, side) && Math.abs(ramp.silentAt - edge) < 1;
}

/** Whether a clip fades from silence at an edge, by a whole fade or by what is left of one. */
export function fadesAt(clip: Faded, side: Side): boolean {
  return Boolean(clip[FADE_AT[side]] ?? clip.ramps?.some((ramp) => isSilentAt(ramp, clip, side)));
}

/** The same sound, with a ramp that is all of a fade from an edge as that fade again. */
export function rampAsFade<One extends Faded>(clip: One, side: Side): One {
  const { ramps = [] } = clip;
  const whole = ramps.find(
    ({ silentAt, fullAt, from, to }, at) =>
      isSilentAt(ramps[at], clip, side) && [silentAt, fullAt].every(Number.isInteger) && (from ?? to) === undefined,
  );
  if (!whole || clip[FADE_AT[side]] || typeof whole.shape === 'number') return clip;
  const fade = { frames: Math.abs(whole.fullAt - whole.silentAt), shape: whole.shape };
  return withRamps({ ...clip, [FADE_AT[side]]: fade }, ramps.toSpliced(ramps.indexOf(whole), 1));
}

/** The ramps that follow on from each other from one edge, with their bridges: one fade, in pieces. */
function piecesOfFade({ ramps = [] }: Faded, side: Side): Ramp[] {
  const [outer, inner] = side === 'start' ? (['from', 'to'] as const) : (['to', 'from'] as const);
  const pieces = new Set(ramps.filter((ramp) => ramp.shape !== 'bridge' && startsAt(ramp, side)));
  for (const piece of pieces) {
    const seam = piece[inner];
    if (seam === undefined || piece.shape === 'bridge') continue;
    for (const ramp of ramps) {
      if (
        ramp.shape === 'bridge' ? (ramp.from ?? ramp.to) === seam : ramp[outer] === seam && rises(ramp) === rises(piece)
      ) {
        pieces.add(ramp);
      }
    }
  }
  return [...pieces];
}

/** How many ramps belong to the fade of neither edge, and so cannot be changed without a split. */
export function innerRamps(clip: Faded): number {
  const outer = new Set([...piecesOfFade(clip, 'start'), ...piecesOfFade(clip, 'end')]);
  return clip.ramps?.filter((ramp) => ramp.shape !== 'bridge' && !outer.has(ramp)).length ?? 0;
}

/** The fade at an edge as a user sees it: as long as all that the clip holds of it. */
export function fadeAt(clip: Faded, side: Side): Fade | undefined {
  const own = clip[FADE_AT[side]];
  if (own) return { ...own, frames: Math.min(own.frames, clip.frames) };
  const pieces = piecesOfFade(clip, side).filter(({ shape }) => shape !== 'bridge');
  const reach = pieces.map(rampRange).map(({ from, to }) => (side === 'start' ? to : clip.frames - from));
  const frames = Math.min(clip.frames, Math.max(0, ...reach));
  if (frames === 0) return undefined;
  const { shape } = pieces[0];
  return {
    frames,
    shape: typeof shape === 'number' ? (shape > 0.5 ? 'equal-power' : 'linear') : (shape as Fade['shape']),
  };
}

/** Takes away the bridge to the clip that met this one at an edge. */
export function unbridged<One extends Faded>(clip: One, side: Side): One {
  const atEdge = ({ from, to }: Ramp): boolean => (side === 'start' ? from === 0 : to === clip.frames);
  return withRamps(clip, clip.ramps?.filter((ramp) => ramp.shape !== 'bridge' || !atEdge(ramp)) ?? []);
}

/** Puts a whole fade, or none, in place of the fade at an edge. */
export function withFade<One extends Faded>(clip: One, side: Side, fade: Fade | undefined): One {
  const pieces = clip[FADE_AT[side]] ? [] : piecesOfFade(clip, side);
  const rest = clip.ramps?.filter((ramp) => !pieces.includes(ramp)) ?? [];
  return unbridged(withRamps({ ...clip, [FADE_AT[side]]: fade }, rest), side);
}

/** Readies an edge to move, or to take a crossfade: a fade from silence that is in pieces becomes one again. */
export function freedEdge<One extends Faded>(clip: One, side: Side): One {
  if (!clip.ramps) return clip;
  return !clip[FADE_AT[side]] && fadesAt(clip, side) ? withFade(clip, side, fadeAt(clip, side)) : unbridged(clip, side);
}

/** Turns an edge down to a share of its level, from which it recovers within some frames. */
export function bridged<One extends Faded>(clip: One, side: Side, share: number, frames: number): One {
  const length = Math.min(frames, clip.frames);
  const span = length / (1 - share);
  const fullAt = side === 'start' ? length : clip.frames - 1 - length;
  const bridge: Ramp =
    side === 'start'
      ? { shape: 'bridge', silentAt: fullAt - span, fullAt, from: 0 }
      : { shape: 'bridge', silentAt: fullAt + span, fullAt, to: clip.frames };
  return withRamps(clip, [...(clip.ramps ?? []), bridge]);
}

/** The ramps that act within a range, and only there. A bound that changes nothing is left out. */
export function rampsWithin(ramps: readonly Ramp[] = [], range: Range): Ramp[] {
  return ramps.flatMap((ramp) => {
    const own = rampRange(ramp);
    if (own.from >= range.to || own.to <= range.from) return [];
    return [
      { ...ramp, from: range.from > own.from ? range.from : ramp.from, to: range.to < own.to ? range.to : ramp.to },
    ];
  });
}

/** The ramps of a piece of a clip. Beyond its cut edges they carry on, for the audio that is hidden there. */
export function cutRamps(ramps: readonly Ramp[] | undefined, piece: Range): Ramp[] {
  return rampsWithin(ramps, piece).map((ramp) =>
    ramp.shape === 'bridge'
      ? ramp
      : {
          ...ramp,
          from: ramp.from === piece.from ? undefined : ramp.from,
          to: ramp.to === piece.to ? undefined : ramp.to,
        },
  );
}

/** The gains of two clips as one, the second straight after the first. A curve that runs on through both is one again. */
export function weldedFades(first: Faded, second: Faded): Faded {
  const [seam, frames] = [first.frames, first.frames + second.frames];
  const [longIn, longOut] = [(first.fadeIn?.frames ?? 0) > seam, (second.fadeOut?.frames ?? 0) > second.frames];
  const head = fadeAsRamp(longIn ? fadeAsRamp(first, 'start') : first, 'end');
  const tail = fadeAsRamp(longOut ? fadeAsRamp(second, 'end') : second, 'start');
  const later = rampsWithin(movedRamps(tail.ramps, seam), { from: seam, to: FOREVER });
  const earlier = rampsWithin(head.ramps, { from: -FOREVER, to: seam }).map((ramp) => {
    const { shape, silentAt, fullAt, to } = ramp;
    const at = later.findIndex(
      (next) =>
        to === seam &&
        next.from === seam &&
        next.shape === shape &&
        next.silentAt === silentAt &&
        next.fullAt === fullAt,
    );
    return at < 0 ? ramp : { ...ramp, to: later.splice(at, 1)[0].to };
  });
  const ramps = [...earlier, ...later];
  let whole: Faded = {
    frames,
    fadeIn: head.fadeIn,
    fadeOut: tail.fadeOut,
    ramps: ramps.length > 0 ? ramps : undefined,
  };
  if (longIn) whole = rampAsFade(whole, 'start');
  return longOut ? rampAsFade(whole, 'end') : whole;
}
