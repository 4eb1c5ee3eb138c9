// What a track is made of at a frame, so that a search can skip a gap or use a source's peaks.

import type { Range } from '../project/index.ts';
import { countBefore, itemAt, routingOf, steadyPart, voicesIn } from '../project/index.ts';
import type { TrackAudio } from '../render/index.ts';
import { underlyingIn } from '../render/index.ts';
import type { Source, Underlying } from '../sequence/index.ts';

/** A stretch of a track that is all of one kind. */
export type Piece = Range &
  (
    | { readonly kind: 'silence' }
    /** Under a fade, or where clips overlap: only reading it tells what is there. */
    | { readonly kind: 'mixed' }
    /** A run of one source, perhaps under a gain or backwards. */
    | {
        readonly kind: 'stored';
        readonly source: Source;
        readonly run: Underlying;
        /** For each channel of the track, that of the source, or -1. */
        readonly routing: readonly number[];
      }
  );

/** The piece of a track that starts at `from`. It ends by `limit`. */
export function pieceAt({ clips }: TrackAudio, from: number, limit: number): Piece {
  let to = Math.min(limit, itemAt(clips, countBefore(clips, from + 1))?.position ?? limit);
  const near = voicesIn(clips, { from, to });
  for (const voice of near) {
    const steady = steadyPart(voice);
    for (const edge of [voice.from, steady.from, steady.to, voice.to]) if (edge > from) to = Math.min(to, edge);
  }
  const voices = near.filter((voice) => voice.from <= from && from < voice.to);
  if (voices.length === 0) return { kind: 'silence', from, to };
  const steady = steadyPart(voices[0]);
  if (voices.length > 1 || from < steady.from || from >= steady.to) return { kind: 'mixed', from, to };
  const { clip } = voices[0];
  const run = underlyingIn(clip, from);
  const { source } = run;
  to = Math.min(to, run.to);
  return source ? { kind: 'stored', from, to, source, run, routing: routingOf(clip) } : { kind: 'silence', from, to };
}
