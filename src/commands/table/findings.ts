// What a search found, as a list or as markers.
import { count, type Data, type Editor, type Outcome } from '../../editor/index.ts';
import { exchanged, itemsOf, type Range } from '../../project/index.ts';

/** A list or a set of markers stops here. */
export const MOST_FINDINGS = 50_000;
/** While playing, the head has left the start of what was just gone to. Going back passes over that. */
const PLAYING_GRACE_SECONDS = 0.5;

/** How one kind of finding is told. */
export interface Telling<Found> {
  /** Starts the name of each marker. */
  readonly title: string;
  readonly noun: string;
  /** Completes "No …". */
  readonly none: string;
  /** What was looked for, to follow that. */
  readonly criteria: string;
  /** Whether a list says that too. */
  readonly saysCriteria?: boolean;
  /** Whether a finding is a point, whose length does not count. */
  readonly isPoint?: boolean;
  details(found: Found): string[];
  dataOf(found: Found): Data;
}

export function searchStart({ here, playback, project }: Editor, forwards: boolean): number {
  return here - (playback.status && !forwards ? Math.round(PLAYING_GRACE_SECONDS * project.sampleRate) : 0);
}

/** Makes a marker of each finding that has none yet. */
function marked<Found extends Range>(
  editor: Editor,
  found: readonly Found[],
  { title, noun, isPoint }: Telling<Found>,
): string {
  const { project } = editor;
  const taken = new Set(itemsOf(project.markers).map(({ position, frames }) => `${position} ${frames}`));
  const markers = found
    .map(({ from, to }, index) => ({ position: from, frames: isPoint ? 0 : to - from, name: `${title} ${index + 1}` }))
    .filter(({ position, frames }) => !taken.has(`${position} ${frames}`));
  if (markers.length === 0) return `Already marked, ${count(found.length, noun)}`;
  const what = count(markers.length, noun);
  editor.commit(`marking of ${what}`, { ...project, markers: exchanged(project.markers, [], markers) });
  return `Marked ${what}`;
}

function listed<Found extends Range>(
  { words, place }: Editor,
  found: readonly Found[],
  { noun, isPoint, details, criteria, saysCriteria }: Telling<Found>,
): Outcome {
  const rows = found.map((finding) => ({
    text: [words.time(finding.from), ...details(finding)].join('\t'),
    run: `goto ${finding.from}smp`,
  }));
  const frames = found.reduce((sum, { from, to }) => sum + to - from, 0);
  return {
    words: `${count(found.length, noun)}${isPoint ? '' : `, ${words.length(frames)} in all`}${saysCriteria ? criteria : ''}`,
    list: {
      rows,
      current: Math.max(
        0,
        found.findLastIndex(({ from }) => from <= place.cursor),
      ),
    },
  };
}

export function reportFindings<Found extends Range>(
  editor: Editor,
  all: readonly Found[],
  mark: boolean,
  telling: Telling<Found>,
): Outcome {
  const found = all.slice(0, MOST_FINDINGS);
  const data = { count: found.length, rows: found.map(telling.dataOf) };
  if (all.length === 0)
    return { words: `No ${telling.none}${editor.range ? ' in the selection' : ''}${telling.criteria}`, data };
  const outcome = { ...(mark ? { words: marked(editor, found, telling) } : listed(editor, found, telling)), data };
  if (all.length === found.length) return outcome;
  return {
    ...outcome,
    warning: `Stopped at ${MOST_FINDINGS}; select from ${editor.words.time(all[MOST_FINDINGS].from)} on for more`,
  };
}
