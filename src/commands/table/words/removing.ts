// Cutting every place where some words are said.

import type { Editor, Outcome } from '../../../editor/index.ts';
import { cleanRange, count, joinFrames, paced, ripple, targetOf, text } from '../../../editor/index.ts';
import type { Change, Edit, EditTarget, Match, Range, Speakers } from '../../../project/index.ts';
import { clearRange, findPhrases, middleOf, replaceRange, spanOf, wordAt, wordsIn } from '../../../project/index.ts';
import type { Watcher } from '../../../system/index.ts';
import { Failure } from '../../../system/index.ts';
import type { Command } from '../../language/command.ts';
import { command, flag, rest } from '../../language/command.ts';
import { matchList } from './finding.ts';
import { needWords } from './saying.ts';

/** Matches with nothing but a shorter pause between them go in one cut. */
const JOINED_SECONDS = 0.3;

interface Cut extends Range {
  /** Set where another track speaks at the same time: only this track's word goes, and nothing moves. */
  readonly track?: number;
}

function* cutsOf(speakers: Speakers, matches: readonly Match[]): Generator<void, Cut[]> {
  const { project, tracks } = speakers;
  const going = new Set(matches.flatMap(({ words }) => words.map(({ from }) => from)));
  const keepsAny = (some: readonly number[], range: Range): boolean =>
    some.some((track) => {
      const own = { project, tracks: [track] };
      const from = Math.min(range.from, wordAt(own, range.from)?.from ?? range.from);
      return wordsIn(own, { from, to: range.to }).some((word) => !going.has(word.from));
    });
  const spans: Cut[] = [];
  for (const { words } of matches) {
    const [span, last, { track }] = [spanOf(words), spans.at(-1), words[0]];
    const both = last && { from: last.from, to: Math.max(last.to, span.to) };
    const near = last && last.track === undefined && span.from - last.to < JOINED_SECONDS * project.sampleRate;
    if (both && near && !keepsAny(tracks, both)) spans[spans.length - 1] = both;
    else
      spans.push(
        keepsAny(
          tracks.filter((other) => other !== track),
          span,
        )
          ? { ...span, track }
          : span,
      );
    yield;
  }
  const cuts: Cut[] = [];
  for (const { track, ...span } of spans) {
    const [range, last] = [cleanRange({ project, tracks: track === undefined ? tracks : [track] }, span), cuts.at(-1)];
    const meets = last && track === undefined && last.track === undefined && range.from <= last.to;
    if (meets) cuts[cuts.length - 1] = { from: last.from, to: Math.max(last.to, range.to) };
    else cuts.push({ ...range, track });
    yield;
  }
  return cuts;
}

function* cutAll(target: EditTarget, cuts: readonly Cut[], ripples: boolean, job: Watcher): Generator<void, Edit> {
  let { project } = target;
  const changes: Change[] = [];
  // Those that move nothing go first, and the rest from the end, so that none moves before its turn.
  const ordered = cuts.toReversed().sort((a, b) => Number(a.track === undefined) - Number(b.track === undefined));
  for (const [done, { track, ...range }] of ordered.entries()) {
    const tracks = track === undefined ? target.tracks : [track];
    const edit = (ripples && track === undefined ? replaceRange : clearRange)({ ...target, project, tracks }, range);
    ({ project } = edit);
    changes.push(...edit.changes);
    if (done % 64 === 0) job.progress(done / cuts.length);
    yield;
  }
  return { project, changes };
}

async function remove(editor: Editor, phrases: readonly string[], dryRun: boolean, within?: Range): Promise<Outcome> {
  if (phrases.length === 0)
    throw new Failure('transcript remove needs the words to cut, as in transcript remove um uh');
  if (!dryRun) editor.checkEditable();
  const speakers = needWords(editor);
  const matches = findPhrases(speakers, phrases).filter(({ words }) => {
    return !within || words.every((word) => middleOf(word) >= within.from && middleOf(word) < within.to);
  });
  if (matches.length === 0) return { words: `No match for ${phrases.join(' or ')}`, data: { count: 0, rows: [] } };
  const target = dryRun ? undefined : { ...targetOf(editor), spliceFrames: joinFrames(editor, true) };
  const { cuts, edit } = await editor.runJob('Cutting', async (watcher) => {
    const cuts = await paced({ watcher }, cutsOf(speakers, matches));
    return {
      cuts,
      edit: target && (await paced({ watcher }, cutAll(target, cuts, editor.settings.get(ripple), watcher))),
    };
  });
  const amount = matches.reduce((sum, { words }) => sum + words.length, 0);
  const frames = cuts.reduce((sum, { from, to }) => sum + to - from, 0);
  const over = cuts.filter(({ track }) => track !== undefined).length;
  const gaps = over > 0 ? `, leaving ${count(over, 'gap')} where another track speaks` : '';
  const what = `${count(amount, 'word')}, ${editor.words.length(frames)}${gaps}`;
  const data = { count: amount, frames };
  if (!edit) return { words: `Would remove ${what}`, data, list: matchList(editor, matches) };
  editor.commit(`removal of ${count(amount, 'word')}`, edit, { selection: {} });
  return { words: `Removed ${what}, now ${editor.words.length(editor.frames)} long`, data };
}

export const removeWords: Command = command({
  name: 'transcript remove',
  help: 'Cut every place where the selected tracks say any of some words, such as um uh "you know"',
  params: {
    words: rest(text, 'the words to cut; a phrase goes in quotes'),
    dryRun: flag('only list them, to step through and hear'),
    selection: flag('only those in the selection'),
  },
  run: (editor, { words, dryRun, selection }) =>
    remove(editor, words, dryRun, selection ? editor.needRange() : undefined),
});
