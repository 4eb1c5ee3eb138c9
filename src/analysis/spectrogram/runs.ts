// A range of a track as runs of its sources, whose spectra the cache may have.

import { type Range, steadyPart, touching, trackFrames, voiceGain, voicesIn } from '../../project/index.ts';
import { runUnder, type TrackAudio } from '../../render/index.ts';
import type { Source } from '../../sequence/index.ts';
import { eachRun } from '../../sequence/index.ts';

/** `from` and `to` are frames of the source. Without one, it is silence. */
export interface Run extends Range {
  readonly source: Source | undefined;
  /** Where it starts in the track, if it goes on from there without a gap and that is known. */
  readonly position?: number;
  /** Under a fade, its gain in the middle and at its highest. */
  readonly gains?: readonly [number, number];
  readonly routing?: readonly number[];
}

const wholeRuns = new WeakMap<object, Run | undefined>();

/** The one run of a track that is one piece of one source, as a recording is when it has just been opened. */
function wholeRunOf(track: TrackAudio): Run | undefined {
  const { clips } = track;
  if (!clips || !('value' in clips)) return undefined;
  if (!wholeRuns.has(clips)) {
    const { root } = clips.value.sequence;
    const runs = root && 'source' in root ? findRuns(track, { from: 0, to: trackFrames(track) }) : [];
    wholeRuns.set(clips, runs.length === 1 && runs[0].position === 0 && !runs[0].gains ? runs[0] : undefined);
  }
  return wholeRuns.get(clips);
}

/** In no order. Clips that play a source on from one another, as those of a sequence of files do, make one run. */
export function runsIn(track: TrackAudio, range: Range): Run[] {
  const whole = wholeRunOf(track);
  if (!whole) return findRuns(track, range);
  const [from, to] = [Math.max(0, range.from), Math.min(whole.to - whole.from, range.to)];
  return from < to
    ? [{ source: whole.source, from: whole.from + from, to: whole.from + to, position: from, routing: whole.routing }]
    : [];
}

function findRuns({ clips }: TrackAudio, range: Range): Run[] {
  const runs: Run[] = [];
  const touched = touching(clips, range.from, range.to, (node) => {
    const run = node.count >= 4 && runUnder(node);
    return Boolean(run && runs.push(run));
  });
  for (const voice of voicesIn(
    clips,
    range,
    touched.map(([clip]) => clip),
  )) {
    const { sequence, offset, position, routing } = voice.clip;
    const steady = steadyPart(voice);
    const edges = [voice.from, steady.from, Math.max(steady.from, steady.to), voice.to].map((edge) =>
      Math.max(range.from, Math.min(range.to, voice.to, edge)),
    );
    for (let part = 0; part < 3; part++) {
      const [from, to] = [edges[part], edges[part + 1]];
      if (from >= to) continue;
      const heard = [from, (from + to) / 2, to - 1].map((frame) => voiceGain(voice, Math.floor(frame)));
      const gains = part === 1 ? undefined : ([heard[1], Math.max(...heard)] as const);
      eachRun(
        sequence.root,
        offset + from - position,
        offset + to - position,
        ({ source, startFrame, frames }, within) => {
          runs.push({ source, from: startFrame, to: startFrame + frames, position: from + within, gains, routing });
        },
      );
    }
  }
  return runs.length > 1 ? joined(runs) : runs;
}

function joined(runs: Run[]): Run[] {
  const merged: Run[] = [];
  const lastOf = new Map<Source | undefined, number>();
  for (const run of runs.sort((a, b) => a.from - b.from)) {
    const index = lastOf.get(run.source) ?? -1;
    const last = merged[index];
    if (
      run.source &&
      last?.to === run.from &&
      !last.gains &&
      !run.gains &&
      String(last.routing) === String(run.routing)
    ) {
      const isUnbroken = last.position !== undefined && last.position + last.to - last.from === run.position;
      merged[index] = { ...last, to: run.to, position: isUnbroken ? last.position : undefined };
    } else {
      lastOf.set(run.source, merged.push(run) - 1);
    }
  }
  return merged;
}
