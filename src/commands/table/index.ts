// The table of commands. Each heading of the help is a file or a folder here.

import type { Setting } from '../../editor/index.ts';
import type { Command, Family } from '../language/command.ts';
import { anyEffect } from './any-effect/any-effect.ts';
import { audition } from './audition.ts';
import { byEar } from './by-ear.ts';
import { chains } from './chains/chains.ts';
import { channels } from './channels.ts';
import { clips } from './clips/clips.ts';
import { edit } from './edit.ts';
import { envelope } from './envelope.ts';
import { exporting } from './export/export.ts';
import { fades } from './fades/fades.ts';
import { filterEffects } from './filter-effects.ts';
import { find } from './find.ts';
import { follow } from './follow.ts';
import { fourierEffects } from './fourier-effects/fourier-effects.ts';
import { generate } from './generate.ts';
import { history } from './history.ts';
import { levelEffects } from './level-effects/level-effects.ts';
import { markers } from './markers/markers.ts';
import { measuring } from './measure/measure.ts';
import { move } from './move.ts';
import { play } from './play.ts';
import { program } from './program/program.ts';
import { project } from './project.ts';
import { record } from './record.ts';
import { repair } from './repair/repair.ts';
import { select } from './select.ts';
import { silences } from './silences.ts';
import { tags } from './tags.ts';
import { timeEffects } from './time-effects.ts';
import { timeOfDay } from './time-of-day.ts';
import { tracks } from './tracks/tracks.ts';
import { trimAndNudge } from './trim-and-nudge/trim-and-nudge.ts';
import { view } from './view.ts';
import { wordsFamily } from './words/words.ts';

const KEEPING_TIME = [levelEffects, filterEffects, fourierEffects, repair];
const EFFECTS = [...KEEPING_TIME, timeEffects(KEEPING_TIME), generate];

/** Every action there is, in the order of the help. Keys, prompt, scripts, help and reference all come from here. */
export const FAMILIES: readonly Family[] = [
  move,
  select,
  play,
  audition,
  record,
  edit,
  tracks,
  channels,
  clips,
  trimAndNudge,
  fades,
  markers,
  silences,
  history,
  envelope,
  ...EFFECTS,
  anyEffect(EFFECTS),
  chains(EFFECTS),
  find,
  wordsFamily,
  measuring,
  byEar,
  timeOfDay,
  follow,
  view,
  tags,
  exporting,
  project,
  program(() => FAMILIES),
];

export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  FAMILIES.flatMap((family) => family.commands.map((command) => [command.name, command])),
);

export const SETTINGS: readonly Setting<unknown>[] = FAMILIES.flatMap((family) => family.settings ?? []);
