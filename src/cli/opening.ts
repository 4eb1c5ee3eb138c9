import { applySettings, type Config, Editor, readConfig } from '../commands/index.ts';
import { type OpenRequest, Work } from '../storage/index.ts';
import type { Flag, FlagValues } from './subcommand.ts';

/** The flags of every subcommand that opens an editor. */
export const OPENING_FLAGS = {
  'read-only': { help: 'Change nothing, and write nothing but the peak cache' },
  fresh: { help: 'Set unsaved work aside and start from the files' },
} as const satisfies Record<string, Flag>;

export interface Opened {
  readonly editor: Editor;
  readonly config: Config;
  readonly warnings: string[];
}

/** Opens files or a project, with the user's settings. */
export async function openEditor(request: OpenRequest, flags: FlagValues<typeof OPENING_FLAGS>): Promise<Opened> {
  const config = await readConfig();
  const editor = new Editor(await Work.open({ ...request, readOnly: flags['read-only'], fresh: flags.fresh }));
  return { editor, config, warnings: [...editor.work.warnings, ...config.mistakes, ...applySettings(editor, config)] };
}
