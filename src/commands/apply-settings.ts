import type { Editor } from '../editor/index.ts';
import { causeOf, didYouMean } from '../system/index.ts';
import type { Config } from './config.ts';
import { SETTINGS } from './table/index.ts';

/** Takes over the settings in a config: all but the `keys` table. Returns a line for each mistake. */
export function applySettings(editor: Editor, { entries }: Config): string[] {
  return entries.flatMap(({ path, text, where }) => {
    if (path[0] === 'keys') return [];
    const name = path.slice(path[0] === 'settings' ? 1 : 0).join('.');
    const setting = SETTINGS.find((known) => known.name === name.toLowerCase().replaceAll('_', '-'));
    const names = SETTINGS.map((known) => known.name);
    if (!setting) return `${where}: there is no setting ${name}${didYouMean(name, names)}`;
    try {
      editor.settings.set(setting, text);
      return [];
    } catch (error) {
      return `${where}: ${causeOf(error)}`;
    }
  });
}
