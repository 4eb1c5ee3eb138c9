import type { Command, Family } from './command.ts';
import { ARRANGING } from './families/arranging.ts';
import { EFFECTS } from './families/effects.ts';
import { envelope } from './families/envelope.ts';
import { FILES } from './families/files.ts';
import { history } from './families/history.ts';
import { INSPECTING } from './families/inspecting.ts';
import { move } from './families/move.ts';
import { program } from './families/program.ts';
import { SAVING } from './families/saving.ts';
import { select } from './families/select.ts';
import { SOUND } from './families/sound.ts';
import { view } from './families/view.ts';
import type { Setting } from './settings.ts';

/** Every action there is, in the order of the help. Keys, prompt, scripts, help and reference all come from here. */
export const FAMILIES: readonly Family[] = [
  move,
  select,
  ...SOUND,
  ...ARRANGING,
  history,
  envelope,
  ...EFFECTS,
  ...INSPECTING,
  view,
  ...FILES,
  ...SAVING,
  program(() => FAMILIES),
];

export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  FAMILIES.flatMap((family) => family.commands.map((command) => [command.name, command])),
);

export const SETTINGS: readonly Setting<unknown>[] = FAMILIES.flatMap((family) => family.settings ?? []);
