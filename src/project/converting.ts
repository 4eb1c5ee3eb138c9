// An excerpt at another sample rate. Nothing is computed until it is read.

import { framesOf, inRow, resampled, type Sequence, silence } from '../sequence/index.ts';
import type { Excerpt } from './edits.ts';
import type { Clip, Fade, Marker } from './project.ts';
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
  const converted = new Map<Sequence, Sequence>();

  const clipOf = (clip: Clip): Clip => {
    const { position, frames } = placed(clip);
    const { sequence, crossfade, ramps, transcript } = clip;
    const audio = converted.get(sequence) ?? resampled(sequence, fromRate, sampleRate);
    converted.set(sequence, audio);
    // Windows that follow on in one sequence still do, however their edges are rounded.
    const offset = Math.max(0, position + scaled(clip.offset - clip.position));
    const inClip = (frame: number): number => (frame + 0.5 + clip.position) * ratio - 0.5 - position;
    const bound = (frame?: number): number | undefined => frame && scaled(frame + clip.position) - position;
    return {
      ...clip,
      sequence: inRow(audio, silence(audio.channels, Math.max(0, offset + frames - framesOf(audio)))),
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
      transcript: transcript && mapWords(wordsTouching(transcript, EVERYWHERE), scaled),
      thawed: undefined,
    };
  };

  const frames = Math.max(1, scaled(excerpt.frames));
  const tracks = excerpt.tracks.map((track) => {
    const points = itemsOf(track.envelope.points)
      .map((point) => ({ ...point, position: Math.min(frames - 1, scaled(point.position)) }))
      .filter(({ position }, at, all) => position !== all[at + 1]?.position);
    const clips = itemsOf(track.clips)
      .map(clipOf)
      .filter((clip) => clip.frames > 0);
    return { ...track, clips: timelineOf(clips), envelope: { ...track.envelope, points: timelineOf(points) } };
  });
  return { tracks, frames, sampleRate, markers: excerpt.markers?.map(placed) };
}
