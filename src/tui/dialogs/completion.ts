import { opendirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  assign,
  COMMANDS,
  type Command,
  findCommand,
  isNamed,
  kebab,
  type Param,
  paramsOf,
  quote,
  SETTINGS,
  type Statement,
  statementsOf,
} from '../../commands/index.ts';
import type { Editor } from '../../editor/index.ts';
import { expandHome } from '../../system/index.ts';

export interface Candidate {
  readonly label: string;
  readonly detail: string;
  /** The whole line, with this candidate taken. */
  readonly line: string;
  /** Present when the candidate is a command. */
  readonly command?: Command;
}

export interface Completion {
  /** The command that is being typed, once it is known. */
  readonly command?: Command;
  readonly candidates: readonly Candidate[];
}

/** A folder of a million files must not hold up typing. */
const MOST_ENTRIES = 5000;

/** Lower is better. Undefined unless `name` has all the letters of `typed`, in order. */
function score(typed: string, name: string): number | undefined {
  const [wanted, text] = [typed.toLowerCase(), name.toLowerCase()];
  if (text.startsWith(wanted)) return text === wanted ? -1 : 0;
  let [at, total] = [0, 1];
  for (const letter of wanted) {
    const found = text.indexOf(letter, at);
    if (found < 0) return undefined;
    if (found > at) total += /[\s_-]/.test(text[found - 1]) ? 1 : 3;
    at = found + 1;
  }
  return total;
}

function ranked(typed: string, candidates: Candidate[]): Candidate[] {
  const scored = candidates.map((candidate) => ({ candidate, rank: score(typed, candidate.label) ?? Number.NaN }));
  return scored
    .filter(({ rank }) => !Number.isNaN(rank))
    .sort((a, b) => a.rank - b.rank)
    .map(({ candidate }) => candidate);
}

function paths(head: string, typed: string): Candidate[] {
  const folder = typed.slice(0, typed.lastIndexOf('/') + 1);
  const [real, partial] = [expandHome(folder) || '.', typed.slice(folder.length)];
  const found: Candidate[] = [];
  try {
    const directory = opendirSync(real);
    for (let entry = directory.readSync(); entry && found.length < MOST_ENTRIES; entry = directory.readSync()) {
      if (entry.name.startsWith('.') && !partial.startsWith('.')) continue;
      const stats = entry.isSymbolicLink() ? statSync(join(real, entry.name), { throwIfNoEntry: false }) : entry;
      const goesOn = stats?.isDirectory() && !entry.name.endsWith('.trimbin');
      const label = entry.name + (goesOn ? '/' : '');
      found.push({ label, detail: '', line: head + quote(folder + label) + (goesOn ? '' : ' ') });
    }
    directory.closeSync();
  } catch {
    // A folder that cannot be read has nothing to offer.
  }
  return ranked(
    partial,
    found.sort((a, b) => (a.label < b.label ? -1 : 1)),
  );
}

/** The parameter that the next word would be given to. */
function nextParam(command: Command, words: Statement): Param | undefined {
  const option = paramsOf(command).find(
    ([key, { kind }]) => kind === 'option' && words.at(-1)?.text === `--${kebab(key)}`,
  );
  if (option) return option[1];
  try {
    const typed = assign(command, words);
    return paramsOf(command).find(([key, param]) => !isNamed(param) && (!typed[key] || param.kind === 'rest'))?.[1];
  } catch {
    return undefined;
  }
}

function values(editor: Editor, command: Command, words: Statement, head: string, typed: string): Candidate[] {
  const param = nextParam(command, words);
  if (typed.startsWith('--') || (!param && typed === '')) {
    const options = paramsOf(command).filter(([, one]) => isNamed(one));
    return ranked(
      typed,
      options.map(([key, { help }]) => ({ label: `--${kebab(key)}`, detail: help, line: `${head}--${kebab(key)} ` })),
    );
  }
  if (param?.type?.name === 'PATH') return paths(head, typed);
  const setting =
    command.name === 'set' && words.length === 1 ? SETTINGS.find(({ name }) => name === words[0].text) : undefined;
  const choices = (setting ?? param)?.type?.choices?.(editor) ?? [];
  const helpOf = (label: string): string =>
    (command.name === 'set' && SETTINGS.find(({ name }) => name === label)?.help) || '';
  return ranked(
    typed,
    choices.map((label) => ({ label, detail: helpOf(label), line: `${head}${quote(label)} ` })),
  );
}

/** What could come next on a line: commands, options, values or paths. */
export function complete(editor: Editor, line: string): Completion {
  // A letter put at the end shows which word the caret is in, even if that has not begun.
  const statement = [...statementsOf(`${line}x`, true)].at(-1) ?? [];
  const last = statement.at(-1);
  if (!last?.text.endsWith('x')) return { candidates: [] };
  const typed = last.text.slice(0, -1);
  const before = findCommand(statement.slice(0, -1));
  const typedName = line.slice(statement[0].start).replace(/\s+/g, ' ');
  const head = line.slice(0, statement[0].start);
  const commands = [...COMMANDS.values()]
    .filter(({ name }) => !before || name.startsWith(typedName.toLowerCase()))
    .map((command) => ({ label: command.name, detail: command.help, line: `${head}${command.name} `, command }));
  return {
    command: findCommand([...statement.slice(0, -1), { ...last, text: typed }])?.command,
    candidates: [
      ...(before ? values(editor, before.command, before.words, line.slice(0, last.start), typed) : []),
      ...ranked(typedName, commands),
    ],
  };
}
