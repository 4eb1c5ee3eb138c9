import { readConfig } from '../../commands/index.ts';

/** What the editor's config and the environment say about sound, for subcommands that open no editor. */
export async function configuredSound(): Promise<{ input: string; output: string; spoken: boolean }> {
  const { entries } = await readConfig();
  const textOf = (name: string): string =>
    entries.findLast(({ path }) =>
      [name, `settings.${name}`].includes(path.join('.').toLowerCase().replaceAll('_', '-')),
    )?.text ?? '';
  const deviceOf = (name: string): string => textOf(name).replace(/^(auto|none|-)$/, '');
  const wishes = [textOf('screen-reader'), process.env.INK_SCREEN_READER ?? ''];
  return {
    input: deviceOf('input'),
    output: deviceOf('output'),
    spoken: wishes.some((wish) => /^(on|yes|true|1)$/i.test(wish)) || process.env.TERM === 'dumb',
  };
}
