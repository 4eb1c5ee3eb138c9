// Saves what a project sounds like as a new one of plain runs, with no recipes and no history.

import type { Project, Track } from '../project/index.ts';
import { isLive, itemsOf, timelineOf, withChainApplied, withMasterApplied } from '../project/index.ts';
import type { Sequence, Source, Tree } from '../sequence/index.ts';
import { eachRun, isLeaf, join, leaf } from '../sequence/index.ts';
import { Work } from '../storage/index.ts';
import type { Watcher } from '../system/index.ts';
import { Failure, realPathOf } from '../system/index.ts';
import type { Editor } from './editor.ts';
import { during } from './effects/context.ts';
import { storedWhere } from './effects/slow-audio.ts';

function withSources({ channels, root }: Sequence, sourceFor: (source: Source) => Source | undefined): Sequence {
  let copy: Tree;
  eachRun(root, 0, Number.POSITIVE_INFINITY, ({ source, startFrame, frames }) => {
    copy = join(copy, leaf(source && (sourceFor(source) ?? source), startFrame, frames));
  });
  return { channels, root: copy };
}

/** The project with each live chain in its audio. */
function withoutChains(project: Project): Project {
  const tracks = project.tracks.map((track, index) =>
    isLive(track.chain) && track.clips ? withChainApplied(project, index) : track,
  );
  const whole = isLive(project.chain) ? withMasterApplied({ ...project, tracks }).project : { ...project, tracks };
  return { ...whole, chain: undefined, tracks: whole.tracks.map((track) => ({ ...track, chain: undefined })) };
}

/** The editor's own work stays as it is. Uncompressed recordings are copied in whole, and all else is stored as blocks. */
export async function savePlainCopy(
  { work, project }: Editor,
  name: string,
  force: boolean,
  watcher: Watcher,
): Promise<void> {
  const fault = work.usedSources.find(({ file }) => file.fault)?.file.fault;
  if (fault) throw new Failure(`Cannot collect: ${fault}`);
  const damage = await work.monitor.verify(project, undefined, watcher);
  if (damage) throw new Failure(`Cannot collect. ${damage}`);
  if (realPathOf(name) === work.projectPath)
    throw new Failure(`${name} is this project, and would lose its history; give the copy another name`);
  const copy = await Work.open({ paths: [], script: true });
  try {
    const recordings = new Map<Source, Source>();
    for (const source of work.usedSources) {
      const { file, copy: kept, path } = source;
      if (file.compression || file.parts || !source.isAt(kept ?? path)) continue;
      recordings.set(file, await copy.recordings.add(kept ?? path, { raw: source.describe().raw }));
    }
    const mustStore = (audio: Tree): boolean =>
      !!audio &&
      (isLeaf(audio)
        ? !!audio.source && !recordings.has(audio.source)
        : mustStore(audio.left) || mustStore(audio.right));
    const plain = withoutChains(project);
    const { sampleRate, format } = plain;
    const destination = { store: copy.store, folder: () => copy.blockFolder(), sampleRate, format };
    const tracks: Track[] = [];
    for (const [index, track] of plain.tracks.entries()) {
      const share = during({ watcher }, index / plain.tracks.length, (index + 1) / plain.tracks.length);
      const clips = await storedWhere({ destination, ...share }, itemsOf(track.clips), mustStore);
      const own = clips.map((clip) => ({
        ...clip,
        thawed: undefined,
        sequence: withSources(clip.sequence, (source) => recordings.get(source)),
      }));
      tracks.push({ ...track, clips: timelineOf(own) });
    }
    copy.push({ label: 'opening', project: { ...plain, tracks }, changes: [], cursor: 0, hasPosition: false });
    copy.prune(0);
    await copy.save({ name, force, collect: true, watcher });
  } finally {
    copy.close();
  }
}
