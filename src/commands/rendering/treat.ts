import type { TimeMap } from '../../dsp/index.ts';
import { type Clip, movesTime, type Project, type Track } from '../../project/index.ts';
import {
  type Layout,
  layOut,
  type Order,
  type Retiming,
  refilledClips,
  render,
  retimeEnvelope,
  retimeMarkers,
  retimePosition,
  withMembers,
} from '../../project/render/index.ts';
import { framesOf, type Sequence } from '../../sequence/index.ts';
import { Failure } from '../../system/index.ts';
import { type Applied, paced, type Stage } from './stage.ts';

/** What is done to the audio of one track. */
type Treatment = Pick<Order, 'recipe' | 'key' | 'backwards' | 'memoryFrames'>;

/** One of the stage's tracks, and its clips within the stage's range. */
export interface Subject {
  readonly index: number;
  readonly track: Track;
  readonly layout: Layout;
}

interface Rendered extends Subject {
  readonly lanes: readonly Sequence[];
}

/** It fails if there is nothing for an effect to work on. */
export function subjectsOf({ project, tracks, range }: Stage): Subject[] {
  const subjects = tracks.map((index) => {
    const track = project.tracks[index];
    return { index, track, layout: layOut(track.clips, range) };
  });
  if (subjects.some(({ layout }) => layout.lanes.length > 0)) return subjects;
  throw new Failure('There is no audio there, only a gap');
}

export async function renderSubjects(
  stage: Stage,
  treatment: Treatment | ((subject: Subject) => Treatment),
): Promise<Rendered[]> {
  const { project, range, destination, watcher } = stage;
  const subjects = subjectsOf(stage);
  const orders = subjects.map((subject) => ({
    ...(typeof treatment === 'function' ? treatment(subject) : treatment),
    lanes: subject.layout.lanes,
    range,
    sampleRate: project.sampleRate,
  }));
  const sequences = await render(destination, orders, watcher);
  return subjects.map((subject, order) => ({ ...subject, lanes: sequences[order] }));
}

/** A track's clips with its rendered lanes under them. */
export async function refill(
  stage: Stage,
  { track, layout, lanes }: Rendered,
  retiming: Retiming,
  keepHidden = true,
): Promise<Track['clips']> {
  const { store, keep } = stage.destination;
  const members: Clip[] = [];
  await paced(stage, refilledClips(layout, lanes, retiming, keepHidden ? store : undefined), (clip) => {
    keep?.(clip.sequence);
    members.push(clip);
  });
  return withMembers(track.clips, layout, members, retiming);
}

/** Gives the stage's tracks new clips. Envelopes, and markers and the cursor where time moves, follow `retiming`. */
export async function withClips<One extends Subject>(
  stage: Stage,
  words: string,
  subjects: readonly One[],
  retiming: Retiming,
  clipsOf: (subject: One) => Promise<Track['clips']>,
): Promise<Applied> {
  const { from, to, inserted, map } = retiming;
  if (inserted === 0) throw new Failure('That would leave less than one sample');
  const tracks = [...stage.project.tracks];
  for (const subject of subjects) {
    const { envelope } = subject.track;
    const clips = await clipsOf(subject);
    tracks[subject.index] = {
      ...subject.track,
      clips,
      envelope: map === 1 ? envelope : retimeEnvelope(envelope, retiming),
    };
  }
  const project: Project = { ...stage.project, tracks };
  const range = { from, to: from + inserted };
  if (map === 1 || !movesTime(stage, from)) return { words, range, project, changes: [] };
  return {
    words,
    range,
    project: { ...project, markers: retimeMarkers(project.markers, retiming) },
    changes: [{ from, to, inserted }],
    cursor: retimePosition(stage.editor.place.cursor, retiming),
  };
}

/**
 * The usual way to apply an effect: the stage's range of each track goes through it, and comes back under the same
 * clips. `map` says how the effect moves time. Without `keepHidden`, clips lose what lay beyond their edges.
 */
export async function treat(
  stage: Stage,
  words: string,
  treatment: Treatment | ((subject: Subject) => Treatment),
  { map = 1 as TimeMap, keepHidden = true } = {},
): Promise<Applied> {
  const rendered = await renderSubjects(stage, treatment);
  const retiming = { ...stage.range, inserted: framesOf(rendered.flatMap(({ lanes }) => lanes)[0]), map };
  return withClips(stage, words, rendered, retiming, (one) => refill(stage, one, retiming, keepHidden));
}
