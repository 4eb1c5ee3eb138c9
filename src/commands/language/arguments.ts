import type { Editor } from '../../editor/index.ts';
import { didYouMean, Failure } from '../../system/index.ts';
import type { Command, Param } from './command.ts';
import type { Statement } from './statements.ts';

/** What was typed for each parameter. A flag that is there has one empty word. */
export type Typed = Record<string, string[] | undefined>;

export function kebab(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function isNamed({ kind }: Param): boolean {
  return kind === 'option' || kind === 'flag';
}

export function paramsOf(command: Command): [string, Param][] {
  return Object.entries(command.params ?? {});
}

export function paramUsage(key: string, { kind, type }: Param): string {
  if (kind === 'flag') return `[--${kebab(key)}]`;
  if (kind === 'option') return `[--${kebab(key)} ${type?.name}]`;
  const name = type?.name.includes('|') ? type.name : kebab(key).toUpperCase();
  return kind === 'required' ? name : kind === 'rest' ? `[${name}…]` : `[${name}]`;
}

export function usageOf(command: Command): string {
  return [command.name, ...paramsOf(command).map(([key, param]) => paramUsage(key, param))].join(' ');
}

/** Gives each of the words after a command's name to a parameter. */
export function assign(command: Command, words: Statement): Typed {
  const named = new Map(
    paramsOf(command).flatMap((entry) => (isNamed(entry[1]) ? [[`--${kebab(entry[0])}`, entry]] : [])),
  );
  const positional = paramsOf(command).filter(([, param]) => !isNamed(param));
  const typed: Typed = {};
  let literal = named.size === 0 && positional.at(-1)?.[1].kind === 'rest';
  for (let i = 0; i < words.length; i++) {
    const { text, quoted } = words[i];
    if (literal || quoted || !text.startsWith('--')) {
      if (positional.length === 0) throw new Failure(`${text} is one word too many for ${usageOf(command)}`);
      const [key, { kind }] = positional[0];
      typed[key] ??= [];
      typed[key].push(text);
      if (kind !== 'rest') positional.shift();
    } else if (text === '--') {
      literal = true;
    } else {
      const [name, inline] = text.split(/=(.*)/s);
      const [key, param] = named.get(name.toLowerCase()) ?? [];
      if (!key) throw new Failure(`${command.name} has no option ${name}${didYouMean(name, [...named.keys()])}`);
      if (param?.kind === 'flag' && inline !== undefined) throw new Failure(`${name} takes no value`);
      const value = param?.kind === 'flag' ? '' : (inline ?? words[++i]?.text);
      if (value === undefined) throw new Failure(`${name} needs a value: ${param?.type?.name}`);
      typed[key] = [value];
    }
  }
  return typed;
}

/** Turns what was typed into the values that `run` gets. */
export function valuesOf(command: Command, typed: Typed, editor: Editor): Record<string, unknown> {
  const valueFor = (key: string, { kind, type, fallback, help }: Param): unknown => {
    if (!type) return typed[key] !== undefined;
    if (kind === 'rest') return (typed[key] ?? []).map((text) => type.parse(text, editor));
    const text = typed[key]?.[0] ?? fallback;
    if (text === undefined && kind === 'required')
      throw new Failure(`${command.name} needs ${help}: ${usageOf(command)}`);
    return text === undefined ? undefined : type.parse(text, editor);
  };
  return Object.fromEntries(paramsOf(command).map(([key, param]) => [key, valueFor(key, param)]));
}
