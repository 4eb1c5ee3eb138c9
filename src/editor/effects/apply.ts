// Puts the selection of each track through an effect, and back under its clips.
import type { TimeMap } from '../../dsp/index.ts';
import {
  type Clip,
  movesTime,
  type Project,
  type Retiming,
  retimeEnvelope,
  retimeMarkers,
  retimePosition,
  type Track,
} from '../../project/index.ts';
import { type Layout, layOut, type Order, refilledClips, render, withMembers } from '../../render/index.ts';
import { framesOf, type Sequence } from '../../sequence/index.ts';
import { Failure } from '../../system/index.ts';
import { type Applied, type EffectContext, paced } from './context.ts';

/** What is done to the audio of one track. */
type Processing = Pick<Order, 'recipe' | 'key' | 'backwards' | 'memoryFrames'>;

/** One of the context's tracks, and its clips within the context's range. */
export interface TrackLayout {
  readonly index: number;
  readonly track: Track;
  readonly layout: Layout;
}

interface Rendered extends TrackLayout {
  readonly lanes: readonly Sequence[];
}

/** It fails if there is nothing for an effect to work on. */
export function layoutsOf({ project, tracks, range }: EffectContext): TrackLayout[] {
  const subjects = tracks.map((index) => {
    const track = project.tracks[index];
    return { index, track, layout: layOut(track.clips, range) };
  });
  if (subjects.some(({ layout }) => layout.lanes.length > 0)) return subjects;
  throw new Failure('There is no audio there, only a gap');
}

export async function renderLayouts(
  context: EffectContext,
  processing: Processing | ((subject: TrackLayout) => Processing),
): Promise<Rendered[]> {
  const { project, range, destination, watcher } = context;
  const subjects = layoutsOf(context);
  const orders = subjects.map((subject) => ({
    ...(typeof processing === 'function' ? processing(subject) : processing),
    lanes: subject.layout.lanes,
    range,
    sampleRate: project.sampleRate,
  }));
  const sequences = await render(destination, orders, watcher);
  return subjects.map((subject, order) => ({ ...subject, lanes: sequences[order] }));
}

/** A track's clips with its rendered lanes under them. */
export async function refill(
  context: EffectContext,
  { track, layout, lanes }: Rendered,
  retiming: Retiming,
  keepHidden = true,
): Promise<Track['clips']> {
  const { store, keep } = context.destination;
  const members: Clip[] = [];
  await paced(context, refilledClips(layout, lanes, retiming, keepHidden ? store : undefined), (clip) => {
    keep?.(clip.sequence);
    members.push(clip);
  });
  return withMembers(track.clips, layout, members, retiming);
}

/** Gives the context's tracks new clips. Envelopes, and markers and the cursor where time moves, follow `retiming`. */
export async function withClips<One extends TrackLayout>(
  context: EffectContext,
  words: string,
  subjects: readonly One[],
  retiming: Retiming,
  clipsOf: (subject: One) => Promise<Track['clips']>,
): Promise<Applied> {
  const { from, to, inserted, map } = retiming;
  if (inserted === 0) throw new Failure('That would leave less than one sample');
  const tracks = [...context.project.tracks];
  for (const subject of subjects) {
    const { envelope } = subject.track;
    const clips = await clipsOf(subject);
    tracks[subject.index] = {
      ...subject.track,
      clips,
      envelope: map === 1 ? envelope : retimeEnvelope(envelope, retiming),
    };
  }
  const project: Project = { ...context.project, tracks };
  const range = { from, to: from + inserted };
  if (map === 1 || !movesTime(context, from)) return { words, range, project, changes: [] };
  return {
    words,
    range,
    project: { ...project, markers: retimeMarkers(project.markers, retiming) },
    changes: [{ from, to, inserted }],
    cursor: retimePosition(context.editor.place.cursor, retiming),
  };
}

/**
 * The usual way to apply an effect: the context's range of each track goes through it, and comes back under the same
 * clips. `map` says how the effect moves time. Without `keepHidden`, clips lose what lay beyond their edges.
 */
export async function applyRecipe(
  context: EffectContext,
  words: string,
  processing: Processing | ((subject: TrackLayout) => Processing),
  { map = 1 as TimeMap, keepHidden = true } = {},
): Promise<Applied> {
  const rendered = await renderLayouts(context, processing);
  const retiming = { ...context.range, inserted: framesOf(rendered.flatMap(({ lanes }) => lanes)[0]), map };
  return withClips(context, words, rendered, retiming, (one) => refill(context, one, retiming, keepHidden));
}
