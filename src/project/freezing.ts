import type { BlockStore, Sequence } from '../sequence/index.ts';
import { clipNamer } from './clip-names.ts';
import { clipsTouching, clipsWithin, extentOf, rerouted } from './clips.ts';
import { cutOut, readyToCut } from './cutting.ts';
import { heal } from './healing.ts';
import { type Clip, endOfItem, type Range, wholeClip } from './project.ts';
import { cutRamps, fadeAsRamp, movedRamps, rampAsFade, withRamps } from './ramps.ts';
import { exchanged, itemsOf, type Timeline, timelineOf, touching } from './timeline.ts';
import { shownPart, withWords } from './transcript/clip-words.ts';
import { wordsUnder } from './transcript/reading.ts';
import { heardClip, voiceOf, voicesIn } from './voices.ts';

/** The stretches around a frame that cannot be cut without changing a fade. */
function fadesNear(clips: Timeline<Clip>, frame: number): Range[] {
  return voicesIn(clips, { from: frame - 1, to: frame + 1 }).flatMap(({ clip, entering, leaving }) => {
    const [start, end] = [clip.position, endOfItem(clip)];
    // A crossfade needs a frame of each of its clips, even where it lies all on one side.
    const around = (overlap: Range, join: number): Range => ({
      from: Math.min(overlap.from, join - 1),
      to: Math.max(overlap.to, join + 1),
    });
    return [
      { from: start, to: start + (clip.fadeIn?.frames ?? 0) },
      { from: end - (clip.fadeOut?.frames ?? 0), to: end },
      ...(entering ? [around(entering, start)] : []),
      ...(leaving ? [around(leaving, end)] : []),
    ];
  });
}

/** What freezing a range takes in: the part of it that has clips, and the whole of any fade that it cuts through. */
export function freezableRange(clips: Timeline<Clip>, range: Range): Range | undefined {
  const extent = extentOf(clipsTouching(clips, range));
  let [from, to] = [Math.max(range.from, extent.from), Math.min(range.to, extent.to)];
  if (from >= to) return undefined;
  const cutAt = (frame: number): Range | undefined =>
    fadesNear(clips, frame).find((fade) => fade.from < frame && frame < fade.to);
  for (let fade = cutAt(from); fade; fade = cutAt(from)) from = fade.from;
  for (let fade = cutAt(to); fade; fade = cutAt(to)) to = fade.to;
  return { from, to };
}

/** Puts `rendered`, which is what the clips sound like in a freezable range, in their place, and keeps them in it. */
export function frozen(whole: Timeline<Clip>, range: Range, rendered: Sequence): Timeline<Clip> {
  const clips = readyToCut(whole, range);
  const near = touching(clips, range.from, range.to);
  const touched = near.map(([clip]) => clip);
  const parts = clipsWithin(touched, range, -range.from);
  const { name } = parts.reduce((longest, part) => (part.frames > longest.frames ? part : longest));
  return exchanged(
    clips,
    near.map(([, index]) => index),
    [
      ...clipsWithin(touched, { from: 0, to: range.from }),
      {
        ...wholeClip(clipNamer(clips)(name), rendered, range.from),
        thawed: timelineOf(parts),
        transcript: wordsUnder([{ clips }], range),
      },
      ...clipsWithin(touched, { from: range.to, to: Number.POSITIVE_INFINITY }),
    ],
  );
}

/** The clips that a frozen one was made of, as far as it now shows them, with any fades that it has been given. */
function partsOf(clip: Clip): Clip[] {
  const { offset, position, routing, crossfade } = clip;
  const { ramps } = fadeAsRamp(fadeAsRamp(clip, 'start'), 'end');
  // Its words may have been corrected since.
  const worded = clip.transcript ? withWords(clip.thawed, shownPart(clip), clip.transcript) : clip.thawed;
  const inners = cutOut(worded, shownPart(clip), position - offset);
  return itemsOf(inners).map((inner) => {
    const { from, to } = voiceOf(inners, inner);
    const sounding = { from: from - inner.position, to: to - inner.position };
    const outer = cutRamps(movedRamps(ramps, position - inner.position), sounding);
    let part = withRamps(routing ? rerouted(inner, routing) : inner, [...(inner.ramps ?? []), ...outer]);
    if (inner.position === position) part = { ...rampAsFade(part, 'start'), ...(crossfade && { crossfade }) };
    return endOfItem(inner) === endOfItem(clip) ? rampAsFade(part, 'end') : part;
  });
}

/** Brings back the editable form of the frozen clips at some indices, and rejoins it to what it was cut from. */
export function thawed(store: BlockStore, clips: Timeline<Clip>, indices: readonly number[]): Timeline<Clip> {
  const chosen = indices.flatMap((index) => itemsOf(clips, index, index + 1));
  return chosen
    .flatMap((clip) => [clip.position, endOfItem(clip)])
    .reduce(
      (line, seam) => heal({ store, spliceFrames: 0 }, line, seam),
      exchanged(
        clips,
        indices,
        chosen.flatMap((clip) => partsOf(heardClip(voiceOf(clips, clip)))),
      ),
    );
}
