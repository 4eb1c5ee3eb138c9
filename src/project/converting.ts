// An excerpt at another sample rate. Nothing is computed until it is read.

import { recipeOf } from '../dsp/index.ts';
import type { Derived, Sequence } from '../sequence/index.ts';
import { derive, framesOf, outputFrameOf, sequenceOf, slice } from '../sequence/index.ts';
import type { Excerpt } from './edits.ts';
import type { Clip, Fade, Marker } from './project.ts';
import { type Row, rowsOf } from './rows.ts';
import { itemsOf, timelineOf } from './timeline.ts';
import { EVERYWHERE, mapWords, wordsTouching } from './transcript/transcript.ts';

/** An excerpt that lasts and sounds as it did, at a rate. */
export function excerptAtRate(excerpt: Excerpt, sampleRate: number): Excerpt {
  const { sampleRate: fromRate = sampleRate } = excerpt;
  if (fromRate === sampleRate) return excerpt;
  const ratio = sampleRate / fromRate;
  const scaled = (frames: number): number => Math.round(frames * ratio);
  const placed = <Item extends Pick<Marker, 'position' | 'frames'>>(item: Item): Item => {
    const position = scaled(item.position);
    return { ...item, position, frames: scaled(item.position + item.frames) - position };
  };
  const fadeOf = (fade?: Fade): Fade | undefined => fade && { ...fade, frames: scaled(fade.frames) };
  const recipe = recipeOf('resample', { toRate: sampleRate });
  const converted = new Map<Sequence, Map<number, [Derived, Sequence]>>();

  // All rows are sampled on the grid of the excerpt, so that clips keep their distances to a fraction of a frame.
  const convertedRow = ({ sequence, shift }: Row): [Derived, Sequence] => {
    const known = converted.get(sequence) ?? new Map<number, [Derived, Sequence]>();
    const found = known.get(shift);
    if (found) return found;
    const source = derive(recipe, [sequence], fromRate, shift);
    const made: [Derived, Sequence] = [source, sequenceOf(source)];
    converted.set(sequence, known.set(shift, made));
    return made;
  };

  const clipOf = (clip: Clip, row: Row): Clip => {
    const { position, frames } = placed(clip);
    const { sequence, crossfade, ramps, transcript } = clip;
    const [source, whole] = convertedRow(row);
    const inWhole = (frame: number): number => outputFrameOf(source, frame + clip.position - clip.offset + row.shift);
    const inAudio = (frame: number): number => inWhole(frame) - inWhole(0);
    const audio = row.sequence === sequence ? whole : slice(whole, inWhole(0), inWhole(framesOf(sequence)));
    const offset = inAudio(clip.offset);
    const inClip = (frame: number): number => (frame + 0.5 + clip.position) * ratio - 0.5 - position;
    const bound = (frame?: number): number | undefined => frame && scaled(frame + clip.position) - position;
    return {
      ...clip,
      sequence: audio,
      offset,
      position,
      frames,
      fadeIn: fadeOf(clip.fadeIn),
      fadeOut: fadeOf(clip.fadeOut),
      crossfade: crossfade && {
        ...crossfade,
        beforeFrames: scaled(crossfade.beforeFrames),
        afterFrames: scaled(crossfade.afterFrames),
      },
      ramps: ramps?.map(({ shape, silentAt, fullAt, from, to }) => ({
        shape,
        silentAt: inClip(silentAt),
        fullAt: inClip(fullAt),
        from: bound(from),
        to: bound(to),
      })),
      transcript: transcript && mapWords(wordsTouching(transcript, EVERYWHERE), inAudio),
      thawed: undefined,
    };
  };

  const frames = Math.max(1, scaled(excerpt.frames));
  const tracks = excerpt.tracks.map((track) => {
    const points = itemsOf(track.envelope.points)
      .map((point) => ({ ...point, position: Math.min(frames - 1, scaled(point.position)) }))
      .filter(({ position }, at, all) => position !== all[at + 1]?.position);
    const old = itemsOf(track.clips);
    const clips = rowsOf(old)
      .map((row, at) => clipOf(old[at], row))
      .filter((clip) => clip.frames > 0);
    return { ...track, clips: timelineOf(clips), envelope: { ...track.envelope, points: timelineOf(points) } };
  });
  return { tracks, frames, sampleRate, markers: excerpt.markers?.map(placed) };
}
