// What all effect commands share: the undo step, the outcome, the preview and `repeat`.

import type { Applied, Design, Editor, EffectContext } from '../../editor/index.ts';
import {
  applyDesign,
  type BoundEffect,
  contextOf,
  count,
  integer,
  isQuickToCheck,
  type Outcome,
  oversAtOnce,
  type Plot,
  Previews,
  rangeOrTracks,
  warnOfOversLater,
} from '../../editor/index.ts';
import type { Range } from '../../project/index.ts';
import { didYouMean, Failure } from '../../system/index.ts';
import { heldInPlace } from '../parameters/ripple-off.ts';
import type { Typed } from './arguments.ts';
import { assign } from './arguments.ts';
import { type Command, command, option, type Param } from './command.ts';

export type Values<Params extends Record<string, Param>> = Parameters<Command<Params>['run']>[1];

/** An entry of the table that makes new samples. */
export interface Effect<Params extends Record<string, Param>>
  extends Pick<Command<Params>, 'name' | 'help' | 'params'> {
  /** What is going on meanwhile, such as "Filtering". */
  readonly doing: string;
  /** What it acts on, if that is not the selection or else the whole of the tracks. */
  rangeOf?(editor: Editor): Range;
  plot?(editor: Editor, values: Values<Params>): Plot;
  /** Set if it must not run on values that are still being typed, so that its form has no preview. */
  readonly deliberate?: boolean;
  /** Set if its result must be computed before it can be heard. */
  readonly stores?: boolean;
  /** Set if it only takes away, so that its result need not be searched for overs. */
  readonly neverLouder?: boolean;
  /** Set if it cannot act on one channel alone. */
  readonly allChannels?: boolean;
  /** Why it cannot be in a chain, if that is not that it acts on a stretch of time. */
  readonly whyNotLive?: string;
  apply(context: EffectContext, values: Values<Params>): Promise<Applied>;
}

export const MUST_MEASURE = 'it must measure the audio first';
export const CHANGES_LENGTH = 'it changes the length';

/** An effect that does the same at any time and measures nothing, so that it can also be in a chain. */
export interface LiveEffect<Params extends Record<string, Param>> extends Omit<Effect<Params>, 'apply'> {
  design(editor: Editor, values: Values<Params>): Design;
  /** For one that can do better when it has the audio before it. */
  apply?(context: EffectContext, values: Values<Params>, design: Design): Promise<Applied>;
}

export interface EffectCommand extends Command {
  /** What it would be in a chain. It fails, with the reason, if it cannot be in one. */
  design(editor: Editor, values: Record<string, unknown>): Design;
  readonly isLive?: boolean;
  preview(editor: Editor, values: Record<string, unknown>, bypass: boolean): Promise<Outcome>;
}

export function isEffect(command: Command): command is EffectCommand {
  return 'preview' in command;
}

/** The effect that an editor applied last, and the rate that its values were checked against. */
export class LastEffect {
  last: { readonly run: () => Promise<Outcome>; readonly sampleRate: number } | undefined;
}

export const ONE_CHANNEL = option(integer(1, 1024), 'the one channel to act on');

/** The channel that an effect's values name, counted from 0. */
export function channelOf({ channel }: Record<string, unknown>): number | undefined {
  return typeof channel === 'number' ? channel - 1 : undefined;
}

const LOWEST_PLOTTED_HZ = 10;

/** A filter's response over all that the project's rate holds. */
export function plotOf({ project }: Editor, decibelsAt: Plot['decibelsAt']): Plot {
  return { fromHz: LOWEST_PLOTTED_HZ, toHz: project.sampleRate / 2, decibelsAt };
}

async function applyEffect(editor: Editor, name: string, doing: string, making: BoundEffect): Promise<Outcome> {
  editor.checkEditable();
  const { tracks, frames } = editor;
  const whole = making.rangeOf(editor);
  const selected = editor.range !== undefined;
  const [applied, isChecked] = await editor.runJob(doing, async (watcher): Promise<[Applied, boolean]> => {
    const context = contextOf(editor, making, watcher);
    await editor.service(Previews).stop();
    const result = heldInPlace(context, await making.apply(context));
    if (result.warning || making.neverLouder) return [result, true];
    if (!isQuickToCheck(result)) return [result, false];
    return [{ ...result, warning: await oversAtOnce(context, result) }, true];
  });
  const { range, cursor } = applied;
  const before = editor.words.length(whole.to - whole.from || range.to - range.from);
  const hasPosition = selected || whole.to === whole.from;
  const what = hasPosition ? before : `all ${before}`;
  editor.commit(
    `${name} of ${what}`,
    applied,
    { selection: {}, ...(cursor !== undefined && { cursor }) },
    { hasPosition },
  );
  if (!isChecked) warnOfOversLater(editor, tracks, range);
  const { words } = editor;
  const parts = [
    applied.words,
    words.length(range.to - range.from),
    making.channel !== undefined && `channel ${making.channel + 1}`,
    tracks.length > 1 && `in ${count(tracks.length, 'track')}`,
    editor.frames !== frames && editor.frames !== range.to - range.from && `now ${words.length(editor.frames)} in all`,
  ];
  return { words: parts.filter(Boolean).join(', '), warning: applied.warning };
}

/** Makes the command of an effect: a job and one undo step, with a form, a preview, and a place in `repeat`. */
export function effect<Params extends Record<string, Param>>(definition: Effect<Params>): EffectCommand {
  const { name, help, doing, plot, deliberate, stores, neverLouder, allChannels, rangeOf = rangeOrTracks } = definition;
  const params = allChannels
    ? definition.params
    : ({ ...definition.params, channel: ONE_CHANNEL } as unknown as Params);
  const making = (values: Values<Params>): BoundEffect => ({
    stores,
    neverLouder,
    channel: channelOf(values),
    rangeOf,
    apply: (context) => definition.apply(context, values),
  });
  const preview = (editor: Editor, values: Values<Params>, bypass: boolean): Promise<Outcome> =>
    editor.service(Previews).play(making(values), bypass);
  const run = async (editor: Editor, values: Values<Params>): Promise<Outcome> => {
    const { sampleRate } = editor.project;
    const outcome = await applyEffect(editor, name, doing, making(values));
    editor.service(LastEffect).last = { run: () => run(editor, values), sampleRate };
    return outcome;
  };
  const form = { plot, preview: deliberate ? undefined : preview };
  const design = (): never => {
    const reason = definition.whyNotLive ?? (stores ? 'its result must be stored' : 'it acts on a stretch of time');
    throw new Failure(`${name} cannot be in a chain: ${reason}. Apply it to the audio`);
  };
  return { ...command({ name, help, params, form, run }), preview, design } as EffectCommand;
}

export function liveEffect<Params extends Record<string, Param>>({
  design,
  apply: own = (context, _, made) => applyDesign(context, made),
  ...definition
}: LiveEffect<Params>): EffectCommand {
  const apply: Effect<Params>['apply'] = (context, values) => own(context, values, design(context.editor, values));
  return { ...effect({ ...definition, apply }), design, isLive: true } as EffectCommand;
}

/** The effect that some words name, and what was typed for each of its parameters. */
export function readEffect(
  effects: readonly EffectCommand[],
  words: readonly string[],
  what: string,
): [EffectCommand, Typed] {
  for (const length of [2, 1]) {
    const found = effects.find(({ name }) => name === words.slice(0, length).join(' ').toLowerCase());
    if (found) return [found, typedOf(found, words.slice(length))];
  }
  if (words.length === 0) throw new Failure(`Name ${what} and its values, such as highpass 80`);
  const names = effects.map(({ name }) => name);
  throw new Failure(`${words[0]} is not ${what}${didYouMean(words[0], names)}`);
}

export function typedOf(effect: Command, words: readonly string[]): Typed {
  return assign(
    effect,
    words.map((text) => ({ text, quoted: false, start: 0 })),
  );
}
