import { join } from 'node:path';
import { type AudioFile, type Pcm, partAt } from '../formats/index.ts';
import { clipsTouching, trackFrames } from '../project/index.ts';
import type { TrackAudio } from '../render/index.ts';
import { isBlock, isDerived, leafAt, type Node, type Sequence, type Source } from '../sequence/index.ts';

export interface PlaceInFile {
  readonly path: string;
  /** At the file's own rate. */
  readonly frame: number;
  readonly seconds: number;
}

/** The audio that a frame of a source was computed from, through any effects. */
export function originOf(source: Source | undefined, frame: number): [Pcm | undefined, number] {
  if (!isDerived(source)) return [source, frame];
  const [{ root }] = source.inputs;
  if (!root) return [undefined, 0];
  const own = source.recipe.effect === 'reverse' ? source.frames - 1 - frame : frame;
  const [run, within] = leafAt(root, Math.min(root.frames - 1, Math.round(own * (root.frames / source.frames))));
  return originOf(run.source, run.startFrame + within);
}

function placeIn({ root }: Sequence, frame: number): PlaceInFile | undefined {
  const [run, inRun] = leafAt(root as Node, frame);
  const [source, at] = originOf(run.source, run.startFrame + inRun);
  if (!source || isBlock(source)) return undefined;
  const { path, parts, sampleRate } = source as AudioFile;
  const [index, within] = parts ? partAt(parts, at) : [0, at];
  return { path: parts ? join(path, parts[index].name) : path, frame: within, seconds: within / sampleRate };
}

/** The recording that a frame of a track comes from, and the place in it. In a gap or in stored audio there is none. */
export function placeInFile(track: TrackAudio, frame: number): PlaceInFile | undefined {
  const from = frame === trackFrames(track) ? frame - 1 : frame;
  const clip = clipsTouching(track.clips, { from, to: from + 1 }).at(-1);
  const place = clip && placeIn(clip.sequence, clip.offset + from - clip.position);
  return place && from < frame ? { ...place, frame: place.frame + 1 } : place;
}
