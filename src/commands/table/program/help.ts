import type { Editor, Outcome, Row } from '../../../editor/index.ts';
import { count } from '../../../editor/index.ts';
import { Failure } from '../../../system/index.ts';
import { paramsOf, paramUsage, usageOf } from '../../language/arguments.ts';
import type { Command, Family } from '../../language/command.ts';
import { bestRow, matchesQuery } from '../../language/matching.ts';

function rowOf(editor: Editor, command: Command): Row {
  const keys = editor.frontEnd.keysOf(command.name).join(editor.words.spoken ? ', ' : ' ');
  const needsMore = command.form === undefined && paramsOf(command).some(([, { kind }]) => kind === 'required');
  const texts = {
    screen: `${keys}\t${command.name}\t${command.help}`,
    speech: `${command.name}${keys && `, key ${keys}`}: ${command.help}`,
    script: `${command.name}\t${command.help}`,
  };
  return { text: texts[editor.frontEnd.kind], run: needsMore ? `prompt ${command.name}` : command.name };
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
export function helpOutcome(editor: Editor, families: readonly Family[], query: string): Outcome {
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
