// The current step of a project as plain lists, from which a person could put the audio together again.
import { type Clip, itemsOf, type Project, type Track, timelineOf, voiceOf } from '../../project/index.ts';
import { blockName, eachRun, framesOf, isBlock, join, type Leaf, type Node, type Tree } from '../../sequence/index.ts';
import type { Describe } from '../log/draft.ts';
import { type Resolver, runOf } from '../log/replay.ts';
import type { EditList, ListedClip, ListedRun } from './schema.ts';

/** Of a taller tree, only what is heard is listed: many clips may be windows onto one long sequence. */
const TALLEST_LISTED_WHOLE = 3;

function listedRun({ source, startFrame, frames }: Leaf, describe: Describe): ListedRun {
  if (!source) return { silence: frames };
  if (!isBlock(source)) return { source: describe(source, startFrame + frames).key, startFrame, frames };
  const { encoding, validBits, frames: blockFrames, dataOffsetBytes } = source;
  return { block: blockName(source), startFrame, frames, encoding, validBits, blockFrames, dataOffsetBytes };
}

function listedClip(track: Track, clip: Clip, describe: Describe): ListedClip {
  const { name, position, offset, frames, fadeIn, fadeOut, crossfade, routing, sequence } = clip;
  let [from, to] = [0, framesOf(sequence)];
  if ((sequence.root?.height ?? 0) > TALLEST_LISTED_WHOLE) {
    const voice = voiceOf(track.clips, clip);
    [from, to] = [offset + voice.from - position, offset + voice.to - position];
  }
  const runs: ListedRun[] = [];
  eachRun(sequence.root, from, to, (run) => runs.push(listedRun(run, describe)));
  const audio = { routing: routing && [...routing], channels: sequence.channels, runs };
  return { name, position, offset: offset - from, frames, fadeIn, fadeOut, crossfade, ...audio };
}

export function editListOf({ tracks, markers, metadata, ...format }: Project, describe: Describe): EditList {
  return {
    ...format,
    tracks: tracks.map((track) => {
      const { clips, envelope, ...mix } = track;
      return {
        ...mix,
        envelope: { ...envelope, points: itemsOf(envelope.points) },
        clips: itemsOf(clips).map((clip) => listedClip(track, clip, describe)),
      };
    }),
    markers: itemsOf(markers),
    metadata: metadata && { ...metadata },
  };
}

function leafOf(run: ListedRun, channels: number, resolver: Resolver): Node {
  if ('silence' in run) return runOf(undefined, 0, run.silence);
  if ('block' in run) {
    const { block, startFrame, frames, blockFrames, ...shape } = run;
    const facts = { ...shape, checksum: block.slice(0, block.indexOf('.')), channels, frames: blockFrames };
    return runOf(resolver.block(facts), startFrame, frames);
  }
  const source = resolver.source({ key: run.source });
  if (source.channels !== channels) throw new RangeError(`${run.source} does not have ${channels} channels`);
  return runOf(source, run.startFrame, run.frames);
}

function clipOf({ channels, runs, ...clip }: ListedClip, trackChannels: number, resolver: Resolver): Clip {
  const root = runs.reduce<Tree>((tree, run) => join(tree, leafOf(run, channels, resolver)), undefined);
  if (clip.offset + clip.frames > (root?.frames ?? 0))
    throw new RangeError(`clip ${clip.name} is longer than its runs`);
  const fits = clip.routing?.every((channel) => channel < channels);
  if ((clip.routing?.length ?? channels) !== trackChannels || fits === false) {
    throw new RangeError(`clip ${clip.name} does not fit the channels of its track`);
  }
  return { ...clip, sequence: { channels, root } };
}

/** Throws an error that names what is wrong, if the lists do not make a project. */
export function projectFrom({ tracks, markers, ...rest }: EditList, resolver: Resolver): Project {
  return {
    ...rest,
    tracks: tracks.map(({ clips, envelope, ...track }) => ({
      ...track,
      clips: timelineOf(clips.map((clip) => clipOf(clip, track.channels, resolver))),
      envelope: { ...envelope, points: timelineOf(envelope.points) },
    })),
    markers: timelineOf(markers),
  };
}
