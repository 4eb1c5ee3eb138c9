// The current step of a project as plain lists, from which a person could put the audio together again.

import { checkRecipe, traitsOf } from '../../dsp/index.ts';
import { MAX_FRAMES } from '../../formats/index.ts';
import type { Chain } from '../../project/index.ts';
import {
  type Clip,
  cutOut,
  type EnvelopePoint,
  endOfItem,
  itemsOf,
  type Project,
  recipesOf,
  type Timeline,
  timelineOf,
  voiceOf,
} from '../../project/index.ts';
import { framesOf } from '../../sequence/index.ts';
import type { Resolver } from '../log/log-decoder.ts';
import type { Describe } from '../log/log-encoder.ts';
import { RunLister, RunReader } from './listed-audio.ts';
import { listedWords, transcriptFrom } from './listed-words.ts';
import type { EditList, ListedClip } from './schema.ts';

/** Of a taller tree, only what is heard is listed: many clips may be windows onto one long sequence. */
const TALLEST_LISTED_WHOLE = 3;

function listedClips(clips: Timeline<Clip>, lister: RunLister): ListedClip[] {
  return itemsOf(clips).map((clip) => listedClip(clips, clip, lister));
}

function listedClip(clips: Timeline<Clip>, clip: Clip, lister: RunLister): ListedClip {
  const { name, position, offset, routing, sequence, thawed, transcript, ...rest } = clip;
  let [from, to] = [0, framesOf(sequence)];
  if ((sequence.root?.height ?? 0) > TALLEST_LISTED_WHOLE) {
    const voice = voiceOf(clips, clip);
    [from, to] = [offset + voice.from - position, offset + voice.to - position];
  }
  const runs = lister.runsOf(sequence, from, to);
  const audio = {
    routing: routing && [...routing],
    channels: sequence.channels,
    runs,
    words: listedWords(clips, clip, { from, to }),
  };
  const behind = thawed && cutOut(thawed, { from, to }, -from);
  return { name, position, offset: offset - from, ...rest, ...audio, thawed: behind && listedClips(behind, lister) };
}

export function editListOf({ tracks, markers, metadata, ...format }: Project, describe: Describe): EditList {
  const lister = new RunLister(describe);
  return {
    ...format,
    tracks: tracks.map((track) => {
      const { clips, envelope, ...mix } = track;
      return {
        ...mix,
        chain: mix.chain as EditList['chain'],
        envelope: { ...envelope, points: itemsOf(envelope.points) },
        clips: listedClips(clips, lister),
      };
    }),
    chain: format.chain as EditList['chain'],
    ...lister.tables,
    markers: itemsOf(markers),
    metadata: metadata as EditList['metadata'],
  };
}

function clipsOf(clips: readonly ListedClip[], channels: number, reader: RunReader): Timeline<Clip> {
  return timelineOf(clips.map((clip) => clipOf(clip, channels, reader)));
}

function clipOf(
  { channels, runs, words, thawed, ...clip }: ListedClip,
  trackChannels: number,
  reader: RunReader,
): Clip {
  const { root } = reader.sequenceOf(runs, channels);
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
    ...(thawed && { thawed: clipsOf(thawed, channels, reader) }),
  };
}

function pointsOf(points: readonly EnvelopePoint[]): Timeline<EnvelopePoint> {
  if (new Set(points.map(({ position }) => position)).size < points.length)
    throw new RangeError('an envelope has two points at one position');
  return timelineOf(points);
}

/** Throws an error that names what is wrong, if the lists do not make a project. */
export function projectFrom(
  { tracks, markers, recipes, inputs, derived, ...rest }: EditList,
  resolver: Resolver,
): Project {
  const reader = new RunReader({ recipes, inputs, derived }, resolver);
  const chainOf = (chain: EditList['chain'], channels: number): Chain | undefined => {
    for (const recipe of recipesOf(chain as unknown as Chain, channels)) {
      checkRecipe(recipe, [channels], rest.sampleRate);
      if (traitsOf(recipe, rest.sampleRate).timed || recipe.effect === 'reverse')
        throw new RangeError(`${recipe.effect} cannot be in a chain`);
    }
    return chain as unknown as Chain;
  };
  return {
    ...rest,
    chain: chainOf(rest.chain, Math.max(...tracks.map(({ channels }) => channels))),
    tracks: tracks.map(({ clips, envelope, ...track }) => ({
      ...track,
      clips: clipsOf(clips, track.channels, reader),
      chain: chainOf(track.chain, track.channels),
      envelope: { ...envelope, points: pointsOf(envelope.points) },
    })),
    markers: timelineOf(markers),
  };
}
