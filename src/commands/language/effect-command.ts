// What all effect commands share: the undo step, the outcome, the preview and `repeat`.
import type { Applied, Editor, EffectContext } from '../../editor/index.ts';
import {
  type BoundEffect,
  count,
  destinationOf,
  type Outcome,
  type Plot,
  Previews,
  rangeOrTracks,
} from '../../editor/index.ts';
import type { Range } from '../../project/index.ts';
import { type Command, command, type Param } from './command.ts';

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
  apply(context: EffectContext, values: Values<Params>): Promise<Applied>;
}

export interface EffectCommand extends Command {
  preview(editor: Editor, values: Record<string, unknown>, bypass: boolean): Promise<Outcome>;
}

export function isEffect(command: Command): command is EffectCommand {
  return 'preview' in command;
}

/** The effect that an editor applied last, and the rate that its values were checked against. */
export class LastEffect {
  last: { readonly run: () => Promise<Outcome>; readonly sampleRate: number } | undefined;
}

const LOWEST_PLOTTED_HZ = 10;

/** A filter's response over all that the project's rate holds. */
export function plotOf({ project }: Editor, decibelsAt: Plot['decibelsAt']): Plot {
  return { fromHz: LOWEST_PLOTTED_HZ, toHz: project.sampleRate / 2, decibelsAt };
}

/** Rounding can leave audio that was brought exactly to full scale this far over it. */
const FULL_SCALE = 1.0001;

async function applyEffect(editor: Editor, name: string, doing: string, making: BoundEffect): Promise<Outcome> {
  editor.checkEditable();
  const { project, tracks, frames } = editor;
  const whole = making.rangeOf(editor);
  const selected = editor.range !== undefined;
  let peak = 0;
  const onPeak = (one: number): void => {
    peak = Math.max(peak, one);
  };
  const applied = await editor.runJob(doing, async (watcher) => {
    await editor.service(Previews).stop();
    const destination = { ...destinationOf(editor), onPeak };
    return making.apply({ editor, project, tracks, whole, range: whole, destination, watcher });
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
  const { words } = editor;
  const parts = [
    applied.words,
    words.length(range.to - range.from),
    tracks.length > 1 && `in ${count(tracks.length, 'track')}`,
    editor.frames !== frames && editor.frames !== range.to - range.from && `now ${words.length(editor.frames)} in all`,
  ];
  const over = `Peaks reach ${words.level(peak)}: nothing is lost yet, but they will clip in an export to integers`;
  return {
    words: parts.filter(Boolean).join(', '),
    warning: applied.warning ?? (peak > FULL_SCALE ? over : undefined),
  };
}

/** Makes the command of an effect: a job and one undo step, with a form, a preview, and a place in `repeat`. */
export function effect<Params extends Record<string, Param>>(definition: Effect<Params>): EffectCommand {
  const { name, help, params, doing, plot, deliberate, rangeOf = rangeOrTracks } = definition;
  const making = (values: Values<Params>): BoundEffect => ({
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
  return { ...command({ name, help, params, form, run }), preview } as EffectCommand;
}
