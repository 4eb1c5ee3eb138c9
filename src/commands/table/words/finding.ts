// Finding and selecting phrases.

import type { Data, Editor, List, Outcome, Row, Words } from '../../../editor/index.ts';
import { count, text, time } from '../../../editor/index.ts';
import type { Match, Project } from '../../../project/index.ts';
import { findPhrases, spanOf } from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import type { Command } from '../../language/command.ts';
import { command, option, rest } from '../../language/command.ts';
import { quote } from '../../language/statements.ts';
import { selectWords } from './moving.ts';
import { dataOfWords, needWords, quoted, textOfWords } from './saying.ts';

/** The last search, which is made again only when the words may have changed. */
class LastSearch {
  phrase: string | undefined;
  private known: { project: Project; key: string; matches: readonly Match[] } | undefined;

  constructor(private readonly editor: Editor) {}

  matchesOf(phrase: string): readonly Match[] {
    const { project, tracks } = needWords(this.editor);
    const key = `${tracks} ${phrase}`;
    if (this.known?.project !== project || this.known.key !== key) {
      this.known = { project, key, matches: findPhrases({ project, tracks }, [phrase]) };
    }
    this.phrase = phrase;
    return this.known.matches;
  }
}

function phraseOf(typed: readonly string[], name: string): string {
  if (typed.length === 0) throw new Failure(`${name} needs the words to look for`);
  return typed.join(' ');
}

/** A match among the words around it. Choosing it selects it. Of thousands, only those that are looked at cost time. */
class MatchRow implements Row {
  constructor(
    private readonly match: Match,
    private readonly say: Words,
  ) {}

  get text(): string {
    return `${this.say.time(this.match.from)}\t${textOfWords(this.match.around())}`;
  }

  get spoken(): string {
    const { words } = this.match;
    return `${quoted(words)}, at ${this.say.time(words[0].from)}, in ${quoted(this.match.around())}`;
  }

  get run(): string {
    const { words } = this.match;
    return `select words ${quote(textOfWords(words))} --from ${words[0].from}smp`;
  }

  get data(): Data {
    return dataOfWords(this.match.words);
  }
}

export function matchList(editor: Editor, matches: readonly Match[]): List {
  const { words: say, place } = editor;
  const rows = matches.map((match) => new MatchRow(match, say));
  return {
    rows,
    current: Math.max(
      0,
      matches.findLastIndex((match) => match.from <= place.cursor),
    ),
  };
}

function selectMatch(editor: Editor, phrase: string, forwards: boolean, from?: number): Outcome {
  const matches = editor.service(LastSearch).matchesOf(phrase);
  if (matches.length === 0) throw new Failure(`No match for ${phrase}`);
  const { range, place } = editor;
  const start = from ?? place.cursor;
  const isSelected = ({ words }: Match): boolean =>
    from === undefined && words[0].from === range?.from && spanOf(words).to === range.to;
  const found = forwards
    ? matches.findIndex((match) => match.from >= start && !isSelected(match))
    : matches.findLastIndex((match) => match.from < start);
  const index = found >= 0 ? found : forwards ? 0 : matches.length - 1;
  const { words } = matches[index];
  const selected = selectWords(editor, words);
  const round = found < 0 && matches.length > 1 ? ', gone round' : '';
  return {
    ...selected,
    words: `${selected.words}, ${index + 1} of ${matches.length}${round}, at ${editor.words.time(words[0].from)}`,
  };
}

export const WORD_SEARCHES: readonly Command[] = [
  command({
    name: 'find words',
    help: 'List the places where the selected tracks say a phrase, whatever its case and punctuation',
    params: { phrase: rest(text, 'the words to look for') },
    run(editor, typed) {
      const phrase = phraseOf(typed.phrase, 'find words');
      const matches = editor.service(LastSearch).matchesOf(phrase);
      const words = `${matches.length > 0 ? count(matches.length, 'match', 'matches') : 'No match'} for ${phrase}`;
      return { words, data: { count: matches.length }, list: matchList(editor, matches) };
    },
  }),
  command({
    name: 'select words',
    help: 'Select the next place where a phrase is said, going round at the end',
    params: {
      phrase: rest(text, 'the words to look for'),
      from: option(time, 'where to start; the cursor if left out'),
    },
    run: (editor, { phrase, from }) => selectMatch(editor, phraseOf(phrase, 'select words'), true, from),
  }),
  ...(['next', 'previous'] as const).map((way) =>
    command({
      name: `${way} match`,
      help: `Select the ${way} match of the words that were last looked for`,
      run(editor) {
        const { phrase } = editor.service(LastSearch);
        if (phrase === undefined) throw new Failure('No words have been looked for yet');
        return selectMatch(editor, phrase, way === 'next');
      },
    }),
  ),
];
