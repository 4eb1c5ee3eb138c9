import { join } from 'node:path';
import { type AudioFile, partAt } from '../formats/index.ts';
import { clipsTouching, trackFrames } from '../project/index.ts';
import type { TrackAudio } from '../render/index.ts';
import { eachRun, isBlock, type Sequence } from '../sequence/index.ts';

export interface PlaceInFile {
  readonly path: string;
  /** At the file's own rate. */
  readonly frame: number;
  readonly seconds: number;
}

function placeIn({ root }: Sequence, frame: number): PlaceInFile | undefined {
  let place: PlaceInFile | undefined;
  eachRun(root, frame, frame + 1, ({ source, startFrame }) => {
    if (!source || isBlock(source)) return;
    const { path, parts, sampleRate } = source as AudioFile;
    const [index, within] = parts ? partAt(parts, startFrame) : [0, startFrame];
    place = { path: parts ? join(path, parts[index].name) : path, frame: within, seconds: within / sampleRate };
  });
  return place;
}

/** The recording that a frame of a track comes from, and the place in it. In a gap or in stored audio there is none. */
export function placeInFile(track: TrackAudio, frame: number): PlaceInFile | undefined {
  const from = frame === trackFrames(track) ? frame - 1 : frame;
  const clip = clipsTouching(track.clips, { from, to: from + 1 }).at(-1);
  const place = clip && placeIn(clip.sequence, clip.offset + from - clip.position);
  return place && from < frame ? { ...place, frame: place.frame + 1 } : place;
}
