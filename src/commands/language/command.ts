import type { Editor, Outcome, Plot, Setting, ValueType } from '../../editor/index.ts';

/** One parameter of a command. An option or flag is spelt as its key in kebab case: `noDither` is `--no-dither`. */
export interface Param<Value = unknown> {
  readonly kind: 'required' | 'optional' | 'rest' | 'option' | 'flag';
  readonly help: string;
  /** A flag has none. */
  readonly type?: ValueType<unknown>;
  /** As a user would type it. */
  readonly fallback?: string;
  /** Never set: it carries the type that `run` gets. */
  readonly value?: Value;
}

export function required<Value>(type: ValueType<Value>, help: string): Param<Value> {
  return { kind: 'required', type, help };
}

export function optional<Value>(type: ValueType<Value>, help: string): Param<Value | undefined>;
export function optional<Value>(type: ValueType<Value>, help: string, fallback: string): Param<Value>;
export function optional<Value>(type: ValueType<Value>, help: string, fallback?: string): Param<Value | undefined> {
  return { kind: 'optional', type, help, fallback };
}

/** All the remaining words. In a command that has no options, they may start with two dashes. */
export function rest<Value>(type: ValueType<Value>, help: string): Param<Value[]> {
  return { kind: 'rest', type, help };
}

export function option<Value>(type: ValueType<Value>, help: string): Param<Value | undefined>;
export function option<Value>(type: ValueType<Value>, help: string, fallback: string): Param<Value>;
export function option<Value>(type: ValueType<Value>, help: string, fallback?: string): Param<Value | undefined> {
  return { kind: 'option', type, help, fallback };
}

export function flag(help: string): Param<boolean> {
  return { kind: 'flag', help };
}

export type Result = Outcome | string;

type Values<Params> = { readonly [Key in keyof Params]: Params[Key] extends Param<infer Value> ? Value : never };

export interface Command<Params extends Record<string, Param> = Record<string, Param>> {
  /** One to three words. The longest name that a statement starts with is the one meant. */
  readonly name: string;
  /** One line, starting with a verb. */
  readonly help: string;
  readonly params?: Params;
  /** Present on an effect: picked without arguments, it opens a form made from its parameters. */
  readonly form?: Form<Values<Params>>;
  /** Present on a command that opens the form of another for some words, as `chain add compress` does. */
  formFor?(editor: Editor, words: readonly string[]): FormRequest | undefined;
  /** It throws a `Failure` to refuse, before it has changed anything. */
  run(editor: Editor, values: Values<Params>): Result | Promise<Result>;
}

/** What a form can do with the values in it before they are applied. */
export interface Form<Values> {
  /** The filter's response. */
  plot?(editor: Editor, values: Values): Plot;
  /** Loops the audio as it would be. Called again when a value changes, and with `bypass` for the audio as it is. */
  preview?(editor: Editor, values: Values, bypass: boolean): Result | Promise<Result>;
  /** Set if its preview is the project's own playback, which goes on when the form opens and closes. */
  readonly playsOn?: boolean;
}

/** A form to open. */
export interface FormRequest {
  readonly command: Command;
  /** What comes before its values in the statement that it runs. */
  readonly spelling: string;
  /** The values that it starts with. */
  readonly typed: Record<string, string[] | undefined>;
}

/** Gives `run` the types of its parameters. */
export function command<Params extends Record<string, Param>>(definition: Command<Params>): Command {
  return definition as Command;
}

/** The commands of one file, under their heading in the help. */
export interface Family {
  readonly name: string;
  readonly commands: readonly Command[];
  readonly settings?: readonly Setting<unknown>[];
}
