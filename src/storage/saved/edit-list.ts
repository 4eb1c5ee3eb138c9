// The current step of a project as plain lists, from which a person could put the audio together again.

import type { Pcm } from '../../formats/index.ts';
import { MAX_FRAMES } from '../../formats/index.ts';
import {
  type Clip,
  cutOut,
  type EnvelopePoint,
  endOfItem,
  itemsOf,
  type Project,
  type Timeline,
  timelineOf,
  voiceOf,
} from '../../project/index.ts';
import {
  blockName,
  eachRun,
  framesOf,
  isBlock,
  join,
  type Leaf,
  leaf,
  type Node,
  type Tree,
} from '../../sequence/index.ts';
import type { Resolver } from '../log/log-decoder.ts';
import type { Describe } from '../log/log-encoder.ts';
import { listedWords, transcriptFrom } from './listed-words.ts';
import type { EditList, ListedClip, ListedRun } from './schema.ts';

/** Of a taller tree, only what is heard is listed: many clips may be windows onto one long sequence. */
const TALLEST_LISTED_WHOLE = 3;

function listedRun({ source, startFrame, frames }: Leaf, describe: Describe): ListedRun {
  if (!source) return { silence: frames };
  if (!isBlock(source)) return { source: describe(source, startFrame + frames).key, startFrame, frames };
  const { encoding, validBits, frames: blockFrames, dataOffsetBytes } = source;
  return { block: blockName(source), startFrame, frames, encoding, validBits, blockFrames, dataOffsetBytes };
}

function listedClips(clips: Timeline<Clip>, describe: Describe): ListedClip[] {
  return itemsOf(clips).map((clip) => listedClip(clips, clip, describe));
}

function listedClip(clips: Timeline<Clip>, clip: Clip, describe: Describe): ListedClip {
  const { name, position, offset, routing, sequence, thawed, transcript, ...rest } = clip;
  let [from, to] = [0, framesOf(sequence)];
  if ((sequence.root?.height ?? 0) > TALLEST_LISTED_WHOLE) {
    const voice = voiceOf(clips, clip);
    [from, to] = [offset + voice.from - position, offset + voice.to - position];
  }
  const runs: ListedRun[] = [];
  eachRun(sequence.root, from, to, (run) => runs.push(listedRun(run, describe)));
  const audio = {
    routing: routing && [...routing],
    channels: sequence.channels,
    runs,
    words: listedWords(clips, clip, { from, to }),
  };
  const behind = thawed && cutOut(thawed, { from, to }, -from);
  return { name, position, offset: offset - from, ...rest, ...audio, thawed: behind && listedClips(behind, describe) };
}

export function editListOf({ tracks, markers, metadata, ...format }: Project, describe: Describe): EditList {
  return {
    ...format,
    tracks: tracks.map((track) => {
      const { clips, envelope, ...mix } = track;
      return {
        ...mix,
        envelope: { ...envelope, points: itemsOf(envelope.points) },
        clips: listedClips(clips, describe),
      };
    }),
    markers: itemsOf(markers),
    metadata: metadata as EditList['metadata'],
  };
}

function runWithin(source: Pcm, name: string, { startFrame, frames }: { startFrame: number; frames: number }): Node {
  if (startFrame + frames > source.frames) throw new RangeError(`a run reaches past the end of ${name}`);
  return leaf(source, startFrame, frames);
}

function leafOf(run: ListedRun, channels: number, resolver: Resolver): Node {
  if ('silence' in run) return leaf(undefined, 0, run.silence);
  if ('block' in run) {
    const { block, startFrame, frames, blockFrames, ...shape } = run;
    const facts = { ...shape, checksum: block.slice(0, block.indexOf('.')), channels, frames: blockFrames };
    const found = resolver.block(facts);
    if (found.channels !== channels) throw new RangeError(`${block} does not have ${channels} channels`);
    return runWithin(found, block, run);
  }
  const source = resolver.source({ key: run.source });
  if (source.channels !== channels) throw new RangeError(`${run.source} does not have ${channels} channels`);
  return runWithin(source, run.source, run);
}

function clipsOf(clips: readonly ListedClip[], channels: number, resolver: Resolver): Timeline<Clip> {
  return timelineOf(clips.map((clip) => clipOf(clip, channels, resolver)));
}

function clipOf(
  { channels, runs, words, thawed, ...clip }: ListedClip,
  trackChannels: number,
  resolver: Resolver,
): Clip {
  const root = runs.reduce<Tree>((tree, run) => join(tree, leafOf(run, channels, resolver)), undefined);
  if (clip.offset + clip.frames > (root?.frames ?? 0))
    throw new RangeError(`clip ${clip.name} is longer than its runs`);
  if (endOfItem(clip) > MAX_FRAMES) throw new RangeError(`clip ${clip.name} ends later than any project can`);
  const fits = clip.routing?.every((channel) => channel < channels);
  if ((clip.routing?.length ?? channels) !== trackChannels || fits === false) {
    throw new RangeError(`clip ${clip.name} does not fit the channels of its track`);
  }
  return {
    ...clip,
    sequence: { channels, root },
    ...(words && { transcript: transcriptFrom(words) }),
    ...(thawed && { thawed: clipsOf(thawed, channels, resolver) }),
  };
}

function pointsOf(points: readonly EnvelopePoint[]): Timeline<EnvelopePoint> {
  if (new Set(points.map(({ position }) => position)).size < points.length)
    throw new RangeError('an envelope has two points at one position');
  return timelineOf(points);
}

/** Throws an error that names what is wrong, if the lists do not make a project. */
export function projectFrom({ tracks, markers, ...rest }: EditList, resolver: Resolver): Project {
  return {
    ...rest,
    tracks: tracks.map(({ clips, envelope, ...track }) => ({
      ...track,
      clips: clipsOf(clips, track.channels, resolver),
      envelope: { ...envelope, points: pointsOf(envelope.points) },
    })),
    markers: timelineOf(markers),
  };
}
