// From what was typed to an effect in a chain.

import type { Editor, Subject } from '../../../editor/index.ts';
import { recipeForTrack } from '../../../editor/index.ts';
import type { Chain, ChainEffect, Project } from '../../../project/index.ts';
import { causeOf, Failure } from '../../../system/index.ts';
import type { Typed } from '../../language/arguments.ts';
import { valuesOf } from '../../language/arguments.ts';
import type { EffectCommand } from '../../language/effect-command.ts';
import { channelOf } from '../../language/effect-command.ts';
import { masterSubject } from './owners.ts';
export function chainEffectOf(
  editor: Editor,
  subject: Subject,
  effect: EffectCommand,
  typed: Typed,
  values?: Record<string, unknown>,
): ChainEffect {
  // One that cannot be live says so before it asks for values.
  const own = values ?? (effect.isLive ? valuesOf(effect, typed, editor) : {});
  const design = effect.design(editor, own);
  const { channels } = subject.track;
  const named = channelOf(own);
  if ((named ?? 0) >= channels) throw new Failure(`There is no channel ${(named ?? 0) + 1} there`);
  // The only channel is all of them, and stays so if the audio gets wider.
  const channel = channels === 1 ? undefined : named;
  const { channel: _, ...others } = typed;
  return {
    command: effect.name,
    typed: (channel === named ? typed : others) as ChainEffect['typed'],
    words: channel === undefined ? design.words : `${design.words}, channel ${channel + 1}`,
    recipe: recipeForTrack(design, subject, channel),
  };
}

export function commandOf(effects: readonly EffectCommand[], { command }: ChainEffect): EffectCommand {
  const found = effects.find(({ name }) => name === command);
  if (!found) throw new Failure(`${command} is not an effect`);
  return found;
}

/** A project whose rate has changed, with the effects of its chains designed for that rate from the same values. */
export function withChainsAnew(editor: Editor, project: Project, effects: readonly EffectCommand[]): Project {
  const after: Editor = Object.create(editor, { project: { value: project } });
  const anew = (chain: Chain | undefined, subject: Subject): Chain | undefined =>
    chain?.map((old) => {
      try {
        return { ...old, ...chainEffectOf(after, subject, commandOf(effects, old), old.typed as Typed) };
      } catch (error) {
        throw new Failure(`Apply or remove ${old.command} in its chain first. At that rate: ${causeOf(error)}`);
      }
    });
  return {
    ...project,
    tracks: project.tracks.map((track, index) =>
      track.chain ? { ...track, chain: anew(track.chain, { index, track }) } : track,
    ),
    chain: anew(project.chain, masterSubject(project)),
  };
}
