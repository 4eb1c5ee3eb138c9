import type { Editor, List, Outcome, Row } from '../../../editor/index.ts';
import { count } from '../../../editor/index.ts';
import { Failure } from '../../../system/index.ts';
import { paramsOf, paramUsage, usageOf } from '../../language/arguments.ts';
import type { Command, Family } from '../../language/command.ts';
import { bestRow, matchesQuery } from '../../language/matching.ts';

/** The keys that do most jobs: the commands whose keys are shown, and what they do. */
const MAIN_KEYS: readonly (readonly [commands: readonly string[], action: string])[] = [
  [['play'], 'Play or stop'],
  [['move'], 'Move the cursor'],
  [['zoom in', 'zoom out'], 'Zoom in, out'],
  [['track previous', 'track next'], 'Change track'],
  [['next silence'], 'Next silence'],
  [['mark in'], 'Start a selection'],
  [['mark out'], 'End the selection'],
  [['play cut'], 'Hear the cut first'],
  [['cut'], 'Cut'],
  [['copy'], 'Copy'],
  [['paste'], 'Paste'],
  [['undo', 'redo'], 'Undo, redo'],
  [['marker add'], 'Add a marker'],
  [['effects'], 'Pick an effect'],
  [['record'], 'Record'],
  [['where'], 'Say where you are'],
  [['export'], 'Export'],
  [['save'], 'Save the project'],
  [['prompt'], 'Type a command'],
  [['quit'], 'Quit, keeping the work'],
];

/** The width of the usual braille display. */
const CELLS = 40;

/** A command's name, with as many of its keys as a braille display has room for. */
function shortRow(name: string, labels: readonly string[]): string {
  const rows = [2, 1].map((most) => [name, ...labels.slice(0, most)].join(', '));
  return rows.find((row) => row.length <= CELLS) ?? name;
}

function rowOf(editor: Editor, command: Command): Row {
  const labels = editor.frontEnd.keysOf(command.name);
  const keys = labels.join(editor.words.spoken ? ', ' : ' ');
  const needsMore = command.form === undefined && paramsOf(command).some(([, { kind }]) => kind === 'required');
  const texts = {
    screen: `${keys}\t${command.name}\t${command.help}`,
    speech: `${command.help}. Command ${command.name}${keys && `, key ${keys}`}`,
    script: `${command.name}\t${command.help}`,
  };
  const spoken = shortRow(command.name, labels);
  return { text: texts[editor.frontEnd.kind], spoken, run: needsMore ? `prompt ${command.name}` : command.name };
}

function detailsOf(editor: Editor, command: Command): Row[] {
  const keys = editor.frontEnd.keysOf(command.name);
  const params = paramsOf(command).map(
    ([key, param]) =>
      `${paramUsage(key, param)}: ${param.help}${param.fallback ? `; ${param.fallback} if left out` : ''}`,
  );
  const { spoken } = editor.words;
  const lines = [`${command.help}${keys.length > 0 ? `. Keys: ${keys.join(spoken ? ', ' : ' ')}` : ''}`, ...params];
  return [
    { text: spoken ? command.name : usageOf(command), heading: true },
    ...lines.map((text) => ({ text, run: `prompt ${command.name}` })),
  ];
}

/** The commands that match every word of `query`, under their families, after the details of one that it names. */
export function helpOutcome(editor: Editor, families: readonly Family[], query: string): Outcome & { list: List } {
  const named = families.flatMap((family) => family.commands).find(({ name }) => name === query.toLowerCase());
  const rows = named ? detailsOf(editor, named) : [];
  let found = named ? 1 : 0;
  for (const family of families) {
    const matching = family.commands.filter(
      (command) => command !== named && matchesQuery(`${family.name} ${command.name} ${command.help}`, query),
    );
    if (matching.length > 0)
      rows.push({ text: family.name, heading: true }, ...matching.map((command) => rowOf(editor, command)));
    found += matching.length;
  }
  if (found === 0) throw new Failure(`No command matches ${query}`);
  return { words: `Help, ${count(found, 'command')}`, list: { rows, current: bestRow(rows, query) } };
}

/** The main keys, from which one key leads to all commands. */
export function firstPage(editor: Editor, families: readonly Family[]): Outcome {
  const { frontEnd, words } = editor;
  const all = helpOutcome(editor, families, '');
  const rows = MAIN_KEYS.map(([commands, action]) => {
    const labels = commands.flatMap((name) => frontEnd.keysOf(name).slice(0, name === 'move' ? 2 : 1));
    const keys = labels.join(words.spoken ? ' and ' : ' ') || `:${commands[0]}`;
    return { text: words.spoken ? `${action}, ${keys}` : `${keys}\t${action}`, run: `help ${commands[0]}` };
  });
  const list = { rows, whole: { ...all.list, title: all.words } };
  return { words: `${rows.length} main keys, ${words.spoken ? 'question mark' : '?'} for all commands`, list };
}
