// The config file's say on sound, for subcommands that open no editor.
import { readConfig } from '../../commands/index.ts';
import { wantsScreenReader } from '../../system/index.ts';

/** What the editor's config and the environment say about sound, for subcommands that open no editor. */
export async function configuredSound(): Promise<{ input: string; output: string; spoken: boolean }> {
  const { entries } = await readConfig();
  const textOf = (name: string): string =>
    entries.findLast(({ path }) =>
      [name, `settings.${name}`].includes(path.join('.').toLowerCase().replaceAll('_', '-')),
    )?.text ?? '';
  const deviceOf = (name: string): string => textOf(name).replace(/^(auto|none|-)$/, '');
  return {
    input: deviceOf('input'),
    output: deviceOf('output'),
    spoken: /^(on|yes|true|1)$/i.test(textOf('screen-reader')) || wantsScreenReader(),
  };
}
