// How words follow what rebuilds the audio under a clip: effects, reversal, and the parting of a weld.

import type { Sequence } from '../../sequence/index.ts';
import { framesOf } from '../../sequence/index.ts';
import { hiddenAfter } from '../clips.ts';
import type { Clip, Range } from '../project.ts';
import type { Retiming } from '../retime.ts';
import { growthOf, retimePosition } from '../retime.ts';
import { appended, endOf, itemAt } from '../timeline.ts';
import type { Voice } from '../voices.ts';
import { shownPart } from './clip-words.ts';
import type { Transcript } from './transcript.ts';
import { EVERYWHERE, mapWords, transcriptWithin, wordsTouching } from './transcript.ts';

/** Maps the words that touch a range by `map`, and moves those before and after it by two shifts. */
function rebuilt(
  transcript: Transcript,
  range: Range,
  map: (frame: number) => number,
  [before, after]: readonly (number | undefined)[],
): Transcript {
  const touched = wordsTouching(transcript, range);
  const [from, to] = [
    Math.min(range.from, touched[0]?.from ?? range.from),
    Math.max(range.to, touched.at(-1)?.to ?? 0),
  ];
  const head =
    before === undefined ? undefined : transcriptWithin(transcript, { from: Math.max(0, -before), to: from }, before);
  const tail = after === undefined ? undefined : transcriptWithin(transcript, { ...EVERYWHERE, from: to }, after);
  const mapped = mapWords(touched, map);
  const room = { from: endOf(head), to: itemAt(tail, 0)?.position ?? Number.POSITIVE_INFINITY };
  return appended(appended(head, transcriptWithin(mapped, room)), tail);
}

/** For the clips that share a new sequence, and so need its words only once. */
const made = new WeakMap<Sequence, { old: Transcript; transcript: Transcript }>();

function withTranscript(clip: Clip, old: Transcript, make: () => Transcript): Clip {
  if (!old) return clip;
  const known = made.get(clip.sequence);
  const transcript =
    known?.old === old ? known.transcript : transcriptWithin(make(), { from: 0, to: framesOf(clip.sequence) });
  made.set(clip.sequence, { old, transcript });
  return { ...clip, transcript };
}

/** The clip that an effect made of a voice, with its words. Beyond an edge that the effect covered, it went on at its rate. */
export function withRetimedWords(fresh: Clip, voice: Voice, retiming: Retiming): Clip {
  const { transcript, offset, position } = voice.clip;
  const { from, to, inserted, map } = retiming;
  if (map === 1 && fresh.offset === offset) return fresh;
  const ratio = typeof map === 'number' ? map : inserted / (to - from);
  const [toTrack, toFresh] = [position - offset, fresh.offset - fresh.position];
  const [coversStart, coversEnd] = [from <= voice.from, to >= voice.to];
  const moved = (frame: number): number => {
    const time = frame + toTrack;
    const near = coversStart && time < voice.from ? voice.from : coversEnd && time > voice.to ? voice.to : time;
    return retimePosition(near, retiming) + Math.round((time - near) * ratio) + toFresh;
  };
  const treated = {
    from: coversStart ? offset - Math.ceil(fresh.offset / ratio) : from - toTrack,
    to: coversEnd ? offset + voice.clip.frames + Math.ceil(hiddenAfter(fresh) / ratio) : to - toTrack,
  };
  const shifts = [
    coversStart ? undefined : toTrack + toFresh,
    coversEnd ? undefined : toTrack + toFresh + growthOf(retiming),
  ];
  return withTranscript(fresh, transcript, () => rebuilt(transcript, treated, moved, shifts));
}

/** The words of a range of a sequence back to front, as when that range ends at `end`. */
export function reversedWords(transcript: Transcript, range: Range, end: number): Transcript {
  return mapWords(wordsTouching(transcriptWithin(transcript, range), EVERYWHERE), (frame) => end - frame + range.from);
}

/** A clip whose whole sequence has been turned round, with its words. */
export function withMirroredWords(clip: Clip): Clip {
  const { transcript, sequence } = clip;
  return withTranscript(clip, transcript, () => reversedWords(transcript, EVERYWHERE, framesOf(sequence)));
}

/**
 * The two clips that a weld was parted into, with the words of the audio that was put back beyond each.
 * That is the hidden audio of whichever of `endings` and `starts` has just as much.
 */
export function withPartedWords(
  [first, second]: readonly Clip[],
  endings: readonly Clip[],
  starts: readonly Clip[],
): Clip[] {
  const seam = shownPart(first).to;
  const before = endings.findLast((clip) => hiddenAfter(clip) === hiddenAfter(first));
  const after = starts.findLast(({ offset }) => offset === second.offset);
  const end = before ? shownPart(before).to : 0;
  const head = transcriptWithin(first.transcript, { from: 0, to: seam });
  const tail = transcriptWithin(first.transcript, { ...EVERYWHERE, from: seam }, second.offset - seam);
  return [
    {
      ...first,
      transcript: appended(head, transcriptWithin(before?.transcript, { ...EVERYWHERE, from: end }, seam - end)),
    },
    { ...second, transcript: appended(transcriptWithin(after?.transcript, { from: 0, to: second.offset }), tail) },
  ];
}
