// The words that tracks show, in order of time.

import { clipsTouching, clipsWithin } from '../clips.ts';
import type { Clip, Project, Range, Track } from '../project.ts';
import { projectFrames } from '../project.ts';
import type { Timeline, TimelineNode } from '../timeline.ts';
import { timelineOf, touching } from '../timeline.ts';
import { clipAfter, clipBefore } from '../voices.ts';
import { pieceAfterJoin, shownPart, wordAcross } from './clip-words.ts';
import type { Phrase, Transcript, Word } from './transcript.ts';
import { mapWords, middleOf } from './transcript.ts';
/** A word on the frames of the project. */
export interface TrackWord extends Word {
  readonly track: number;
}

/** Some tracks of a project, whose words are read as one text. */
export interface Speakers {
  readonly project: Project;
  readonly tracks: readonly number[];
}

/** A walk reads a second first, and then twice as much each time, up to this. */
const LONGEST_READ_FRAMES = 2 ** 23;

const worded = new WeakMap<object, boolean>();

/** Whether any clip has words, be they hidden. An edited track costs only as much as its new nodes. */
export function hasWords(clips: Timeline<Clip>): boolean {
  if (!clips) return false;
  if ('value' in clips) return clips.value.transcript !== undefined;
  const has = worded.get(clips) ?? (hasWords(clips.left) || hasWords(clips.right));
  worded.set(clips, has);
  return has;
}

const bare = new WeakMap<object, TimelineNode<Clip>>();

/** The same clips for a thread that only plays them. Copying a long transcript to it would hold up a key. */
export function withoutWords(clips: Timeline<Clip>): Timeline<Clip> {
  if (!clips || !hasWords(clips)) return clips;
  if ('value' in clips) return { ...clips, value: { ...clips.value, transcript: undefined } };
  const [{ left, right }, known] = [clips, bare.get(clips)];
  const made = known ?? { ...clips, left: withoutWords(left) ?? left, right: withoutWords(right) ?? right };
  bare.set(clips, made);
  return made;
}

/** Where a word that reaches an edge of its clip ends on the track. Undefined if this clip does not show it. */
function endOfCutWord(clips: Timeline<Clip>, clip: Clip, word: Range): number | undefined {
  const { from, to } = shownPart(clip);
  const before = word.from <= from && clipBefore(clips, clip);
  if (before && (wordAcross(before, clip) ?? pieceAfterJoin(before, clip))) return undefined;
  const after = word.to >= to && clipAfter(clips, clip);
  const rest = after && pieceAfterJoin(clip, after);
  if (after && rest) return after.position + Math.min(after.frames, rest.to);
  if (after && wordAcross(clip, after)) return after.position + Math.min(after.frames, word.to - after.offset);
  return middleOf(word) >= from && middleOf(word) < to ? Math.min(to, word.to) + clip.position - from : undefined;
}

/** Visits the words that start in a range, clip by clip, each with its frames on the track. */
function eachWord(
  clips: Timeline<Clip>,
  range: Range,
  visit: (text: string, from: number, to: number, phrase: Phrase, closes: boolean | undefined) => void,
): void {
  for (const clip of hasWords(clips) ? clipsTouching(clips, range) : []) {
    const shown = shownPart(clip);
    const shift = clip.position - clip.offset;
    const [first, end] = [Math.max(shown.from, range.from - shift), Math.min(shown.to, range.to - shift)];
    for (const [phrase] of touching(clip.transcript, first, end)) {
      const { position, edges, text } = phrase;
      for (let at = 0, letter = 0, next = 0; at < edges.length; at += 2, letter = next) {
        const from = position + edges[at];
        const to = position + edges[at + 1];
        if (from >= end) break;
        next = text.indexOf(' ', letter) + 1 || text.length + 1;
        const start = Math.max(from, shown.from);
        if (start < first || start >= end || to <= first) continue;
        const stop = from <= shown.from || to >= shown.to ? endOfCutWord(clips, clip, { from, to }) : to + shift;
        if (stop !== undefined)
          visit(text.slice(letter, next - 1), start + shift, stop, phrase, at + 2 === edges.length && phrase.closes);
      }
    }
  }
}

/** Whether a word is the one before it over again, as in the two halves of a stereo track that was split. */
function repeats(word: Word, before: Word | undefined): boolean {
  return !!before && middleOf(word) < before.to && word.text === before.text && word.speaker === before.speaker;
}

/** The words that start in a range. */
export function wordsIn({ project, tracks }: Speakers, range: Range): TrackWord[] {
  return merged(
    tracks.map((track) => [track, project.tracks[track].clips]),
    range,
  );
}

/** The words for one clip that takes the place of a range of some tracks. `map` moves a frame of them into it. */
export function wordsUnder(
  tracks: readonly Pick<Track, 'clips'>[],
  range: Range,
  map = (frame: number): number => frame - range.from,
): Transcript {
  const words = merged(
    tracks.map(({ clips }, track) => [track, timelineOf(clipsWithin(clipsTouching(clips, range), range))]),
    range,
  );
  return mapWords(words, map);
}

function merged(tracks: readonly (readonly [number, Timeline<Clip>])[], range: Range): TrackWord[] {
  const found: TrackWord[] = [];
  for (const [track, clips] of tracks) {
    eachWord(clips, range, (text, from, to, { speaker, estimated }, closes) => {
      found.push({ from, to, text, speaker, estimated, closes, track });
    });
  }
  if (found.every((word, at) => at === 0 || word.from >= found[at - 1].to)) return found;
  return found.sort((a, b) => a.from - b.from).filter((word, at) => !repeats(word, found[at - 1]));
}

/** The words that start at `frame` or later, read only as far as they are asked for. */
export function* wordsFrom(speakers: Speakers, frame: number): Generator<TrackWord, undefined> {
  const end = projectFrames(speakers.project);
  for (
    let from = frame, step = speakers.project.sampleRate;
    from < end;
    step = Math.min(LONGEST_READ_FRAMES, 2 * step)
  ) {
    yield* wordsIn(speakers, { from, to: from + step });
    from += step;
  }
}

/** The words that start before `frame`, nearest first. */
export function* wordsBefore(speakers: Speakers, frame: number): Generator<TrackWord, undefined> {
  for (let to = frame, step = speakers.project.sampleRate; to > 0; step = Math.min(LONGEST_READ_FRAMES, 2 * step)) {
    yield* wordsIn(speakers, { from: Math.max(0, to - step), to }).reverse();
    to -= step;
  }
}

/** The word that a frame lies in. In a pause it is the next, and after the last word there is none. */
export function wordAt(speakers: Speakers, frame: number): TrackWord | undefined {
  const last = wordsBefore(speakers, frame + 1).next().value;
  return last && last.to > frame ? last : wordsFrom(speakers, frame + 1).next().value;
}

/** The words whose middles lie in a range. */
export function wordsWithin(speakers: Speakers, range: Range): TrackWord[] {
  const from = Math.min(range.from, wordAt(speakers, range.from)?.from ?? range.from);
  return wordsIn(speakers, { from, to: range.to }).filter(
    (word) => middleOf(word) >= range.from && middleOf(word) < range.to,
  );
}

/** From the start of the first of some words to the last end. */
export function spanOf(words: readonly Word[]): Range {
  return { from: words[0].from, to: words.reduce((end, { to }) => Math.max(end, to), 0) };
}
