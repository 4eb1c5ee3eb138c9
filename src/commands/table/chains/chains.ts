import type { Recipe } from '../../../dsp/index.ts';
import type { Editor, Outcome } from '../../../editor/index.ts';
import {
  count,
  destinationOf,
  integer,
  isLongLead,
  onOff,
  storedIfSlow,
  TrackSelection,
  text,
} from '../../../editor/index.ts';
import type { Chain, ChainEffect, Project } from '../../../project/index.ts';
import { itemsOf, reachOfAll, recipesOf, timelineOf, withTrack } from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import type { Typed } from '../../language/arguments.ts';
import type { Command, Family, FormRequest } from '../../language/command.ts';
import { command, optional, required, rest } from '../../language/command.ts';
import type { EffectCommand } from '../../language/effect-command.ts';
import { isEffect, readEffect, typedOf } from '../../language/effect-command.ts';
import { pipe } from '../any-effect/pipe.ts';
import { chainEffectOf, commandOf } from './designing.ts';
import type { Owner } from './owners.ts';
import { MASTER, TRACK } from './owners.ts';

/** Among the values of `edit`, it says that those left out are the defaults and not the ones from before. */
const AFRESH = '--defaults';

const position = required(integer(1), 'its place in the chain, from 1');

function effectWords({ words, bypassed }: ChainEffect): string {
  return bypassed ? `${words}, bypassed` : words;
}

/** A noise sample is taken from a track's clips, and does not fit noise that has been changed since. */
function sampleWarning(editor: Editor, owner: Owner): string | undefined {
  const chain = owner.chainOf(editor);
  const at = chain.findIndex(({ recipe, bypassed }) => recipe.effect === 'denoise' && !bypassed);
  if (at < 0) return undefined;
  if (!owner.hearsClips(editor)) {
    return 'The noise sample is of the clips of one track, and does not fit the mix. Put denoise on that track, with chain add';
  }
  const before = chain.slice(0, at).find(({ bypassed }) => !bypassed);
  const cure = `If that changes the noise, put denoise first, with ${owner.verb} move ${at + 1} 1`;
  return before && `The noise sample was taken without ${before.command}. ${cure}`;
}

function commandsOf(owner: Owner, effects: readonly EffectCommand[]): Command[] {
  const { verb, whose } = owner;

  const at = (editor: Editor, number: number): ChainEffect => {
    const { length } = owner.chainOf(editor);
    if (number <= length) return owner.chainOf(editor)[number - 1];
    const has = length === 0 ? 'no effects' : `only ${count(length, 'effect')}`;
    throw new Failure(`There is no effect ${number}: ${owner.name(editor)} has ${has}`);
  };

  const projectWith = (editor: Editor, chain: Chain): Project => {
    const { sampleRate } = editor.project;
    const { leadFrames } = reachOfAll(recipesOf(chain, owner.subjectOf(editor).track.channels), sampleRate);
    if (isLongLead(leadFrames, sampleRate)) {
      throw new Failure('That remembers too long to stay live, and every seek would wait. Apply it to the audio');
    }
    return owner.withChain(editor, chain.length > 0 ? chain : undefined);
  };

  const commit = (editor: Editor, what: string, chain: Chain): void => {
    const label = `${what} in the chain of ${owner.name(editor)}`;
    editor.commit(label, projectWith(editor, chain), { clips: editor.place.clips }, { hasPosition: false });
  };

  const placeWords = (editor: Editor, number: number): string =>
    `${number} of ${owner.chainOf(editor).length}, ${effectWords(at(editor, number))}, on ${owner.name(editor)}`;

  /** The effect's own form, heard in its place in the chain while the project plays on. */
  const formOf = (
    effect: EffectCommand,
    spelling: string,
    typed: Typed,
    placed: (chain: Chain, made: ChainEffect) => Chain,
    earlier?: Recipe,
  ): FormRequest => {
    const preview = (editor: Editor, values: Record<string, unknown>, bypassed: boolean): Outcome => {
      const made = { ...chainEffectOf(editor, { ...owner.subjectOf(editor), earlier }, effect, {}, values), bypassed };
      return {
        words: made.words,
        finished: editor.playback.tryOut(projectWith(editor, placed(owner.chainOf(editor), made))),
      };
    };
    return { command: { ...effect, form: { plot: effect.form?.plot, preview, playsOn: true } }, spelling, typed };
  };

  const apply = async (editor: Editor): Promise<string> => {
    editor.checkEditable();
    const [name, live] = [owner.name(editor), owner.chainOf(editor).filter(({ bypassed }) => !bypassed)];
    if (live.length === 0) throw new Failure(`There is no effect to apply on ${name}`);
    const { project, track } = owner.applied(editor);
    const clips = await editor.runJob('Applying', (watcher) =>
      storedIfSlow({ destination: destinationOf(editor), watcher }, itemsOf(project.tracks[track].clips)),
    );
    const merged = editor.project.tracks.length - project.tracks.length;
    const result = withTrack(project, track, { clips: timelineOf(clips) });
    const row = result.tracks.map((one) =>
      editor.project.tracks.includes(one) ? editor.project.tracks.indexOf(one) : one,
    );
    editor.service(TrackSelection).commit(`applying of the chain of ${name}`, row, track, { chain: result.chain });
    return `Applied ${count(live.length, 'effect')} of ${name}, now one clip${merged > 0 ? ` in place of ${merged + 1} tracks` : ''}`;
  };

  return [
    command({
      name: `${verb} add`,
      help: `Put an effect that stays live on ${whose}, after any others`,
      params: {
        effect: rest(
          { ...text, choices: () => effects.flatMap(({ name, isLive }) => (isLive ? [name] : [])) },
          'an effect and its values',
        ),
      },
      formFor(_, words) {
        const effect = effects.find(({ name, isLive }) => isLive && name === words.join(' ').toLowerCase());
        return effect && formOf(effect, `${verb} add ${effect.name}`, {}, (chain, made) => [...chain, made]);
      },
      run(editor, values) {
        const [effect, typed] = readEffect(effects, values.effect, 'an effect');
        const chain = [...owner.chainOf(editor), chainEffectOf(editor, owner.subjectOf(editor), effect, typed)];
        commit(editor, `new ${effect.name}`, chain);
        return {
          words: `Added effect ${placeWords(editor, chain.length)}`,
          warning: chain.at(-1)?.recipe.effect === 'denoise' ? sampleWarning(editor, owner) : undefined,
        };
      },
    }),
    command({
      name: `${verb} list`,
      help: `List the live effects of ${whose}, to edit one`,
      run(editor) {
        const rows = owner.chainOf(editor).map((effect, index) => ({
          text: `${index + 1}\t${effectWords(effect)}`,
          run: `${verb} edit ${index + 1}`,
          data: { number: index + 1, effect: effect.command, bypassed: Boolean(effect.bypassed) },
        }));
        if (rows.length === 0) return `No effects on ${owner.name(editor)}`;
        return { words: `${count(rows.length, 'effect')} on ${owner.name(editor)}`, list: { rows } };
      },
    }),
    command({
      name: `${verb} edit`,
      help: `Change values of a live effect of ${whose}, or open its form`,
      params: {
        number: position,
        values: rest(text, `those to change; with ${AFRESH}, the others go back to their defaults`),
      },
      formFor(editor, [word, ...more]) {
        const [number, chain] = [Number(word), owner.chainOf(editor)];
        const old = chain[number - 1];
        if (!old || more.length > 0) return undefined;
        const placed = (now: Chain, made: ChainEffect): Chain => now.with(number - 1, made);
        return formOf(
          commandOf(effects, old),
          `${verb} edit ${number} ${AFRESH}`,
          old.typed as Typed,
          placed,
          old.recipe,
        );
      },
      run(editor, { number, values }) {
        const old = at(editor, number);
        if (values.length === 0) return `Effect ${placeWords(editor, number)}`;
        const effect = commandOf(effects, old);
        const name = effect.name.split(' ');
        const given = values.filter((word) => word !== AFRESH);
        const typed = typedOf(
          effect,
          name.every((word, index) => word === given[index]) ? given.slice(name.length) : given,
        );
        const all = values.includes(AFRESH) ? typed : { ...(old.typed as Typed), ...typed };
        const made = chainEffectOf(editor, { ...owner.subjectOf(editor), earlier: old.recipe }, effect, all);
        commit(editor, `change of ${effect.name}`, owner.chainOf(editor).with(number - 1, { ...old, ...made }));
        return `Effect ${placeWords(editor, number)}`;
      },
    }),
    command({
      name: `${verb} bypass`,
      help: `Switch a live effect of ${whose} out, or in again`,
      params: { number: position, state: optional(onOff, 'whether it is bypassed') },
      run(editor, { number, state }) {
        const old = at(editor, number);
        const bypassed = state ?? !old.bypassed;
        const chain = owner.chainOf(editor).with(number - 1, { ...old, bypassed });
        commit(editor, `${bypassed ? 'bypass' : 'return'} of ${old.command}`, chain);
        return `${bypassed ? 'Bypassed' : 'Back in'} effect ${number}, ${old.words}`;
      },
    }),
    command({
      name: `${verb} move`,
      help: `Put a live effect of ${whose} at another place in the order`,
      params: { number: position, to: required(integer(1), 'its new place') },
      run(editor, { number, to }) {
        const [moved] = [at(editor, number), at(editor, to)];
        if (number === to) throw new Failure(`${moved.words} is effect ${to} already`);
        commit(
          editor,
          `move of ${moved.command}`,
          owner
            .chainOf(editor)
            .toSpliced(number - 1, 1)
            .toSpliced(to - 1, 0, moved),
        );
        return { words: `Moved to ${placeWords(editor, to)}`, warning: sampleWarning(editor, owner) };
      },
    }),
    command({
      name: `${verb} remove`,
      help: `Take a live effect off ${whose}`,
      params: { number: position },
      run(editor, { number }) {
        const { command: name, words } = at(editor, number);
        commit(editor, `removal of ${name}`, owner.chainOf(editor).toSpliced(number - 1, 1));
        return `Removed ${words}, ${count(owner.chainOf(editor).length, 'effect')} left`;
      },
    }),
    command({
      name: `${verb} apply`,
      help: `Make the live effects of ${whose} a part of its audio, which becomes one clip`,
      run: apply,
    }),
  ];
}

/** It is given the families whose effects it can keep live, or says that it cannot. */
export function chains(families: readonly Family[]): Family {
  const effects = [...families.flatMap(({ commands }) => commands.filter(isEffect)), pipe];
  return { name: 'Chains', commands: [TRACK, MASTER].flatMap((owner) => commandsOf(owner, effects)) };
}
