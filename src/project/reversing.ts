// Making a range of a track run backwards. Hidden audio turns round with it.

import type { Blend, Sequence, Tree } from '../sequence/index.ts';
import { blended, framesOf, inRow, padded, reversed, slice, withChannelOf } from '../sequence/index.ts';
import { hiddenAfter, routingOf } from './clips.ts';
import { cutOut } from './cutting.ts';
import { withOwnChannel } from './processing.ts';
import type { Clip, Range } from './project.ts';
import { endOfItem } from './project.ts';
import { mirroredRamps } from './ramps.ts';
import type { Timeline } from './timeline.ts';
import { appended, itemsOf } from './timeline.ts';
import { reversedWords, withMirroredWords } from './transcript/following.ts';
import { transcriptWithin } from './transcript/transcript.ts';
import type { Voice } from './voices.ts';
import { heardClip, voiceOf } from './voices.ts';
/** The one clip that sounds through all of a range, with the audio of the range turned round under its fades. */
export function reversedWithin(voice: Voice, range: Range, blend: Blend, sampleRate: number, channel?: number): Clip {
  if (channel !== undefined && routingOf(voice.clip)[channel] < 0) return voice.clip;
  const clip = channel === undefined ? voice.clip : withOwnChannel(voice.clip, channel, sampleRate);
  const { sequence, offset, position } = clip;
  const [from, to, end] = [range.from + offset - position, range.to + offset - position, framesOf(sequence)];
  // Beyond a covered edge lies what the reversed audio runs on into.
  const [coversStart, coversEnd] = [range.from <= voice.from, range.to >= voice.to];
  const [before, after] = [coversStart ? end - to : 0, coversEnd ? from : 0];
  const backwards = reversed(slice(sequence, from - after, to + before), sampleRate);
  const dry = padded(sequence, from - before, to + after);
  const wet = channel === undefined ? backwards : withChannelOf(backwards, dry, routingOf(clip)[channel], sampleRate);
  const head = coversStart ? slice(wet, 0, before) : slice(sequence, 0, from);
  const middle = blended(slice(wet, before, before + to - from), slice(sequence, from, to), blend, sampleRate);
  const tail = coversEnd ? slice(wet, before + to - from, framesOf(wet)) : slice(sequence, to, end);
  const shift = framesOf(head) - from;
  const words = [
    coversStart ? undefined : transcriptWithin(clip.transcript, { from: 0, to: from }),
    reversedWords(clip.transcript, { from: from - after, to: to + before }, to + after + shift),
    coversEnd ? undefined : transcriptWithin(clip.transcript, { from: to, to: end }, shift),
  ];
  return {
    ...clip,
    sequence: inRow(head, middle, tail),
    offset: offset + shift,
    thawed: undefined,
    transcript: words.reduce(appended),
  };
}

/** The clips of a range back to front, from frame 0, with their fades and crossfades. */
export function mirroredClips(clips: Timeline<Clip>, range: Range, sampleRate: number): Clip[] {
  const inside = cutOut(clips, range, -range.from);
  const backwards = new Map<Tree, Sequence>();
  return itemsOf(inside).map((whole) => {
    const voice = voiceOf(inside, whole);
    const { leaving } = voice;
    const clip = heardClip(voice);
    const end = endOfItem(clip);
    const sequence = backwards.get(clip.sequence.root) ?? reversed(clip.sequence, sampleRate);
    backwards.set(clip.sequence.root, sequence);
    return withMirroredWords({
      ...clip,
      sequence,
      offset: hiddenAfter(clip),
      position: range.to - range.from - end,
      fadeIn: clip.fadeOut,
      fadeOut: clip.fadeIn,
      ramps: mirroredRamps(clip),
      crossfade: leaving && {
        beforeFrames: leaving.to - end,
        afterFrames: end - leaving.from,
        balance: leaving.balance,
      },
      thawed: undefined,
    });
  });
}
