import { resolve } from 'node:path';
import type { Setting } from './settings.ts';
import { path } from './values/values.ts';

export const workFolder: Setting<string | undefined> = {
  name: 'work-folder',
  help: 'Where unsaved work and takes are kept; auto is the state folder, and for a script the temporary one',
  type: { ...path, parse: (typed, context) => (typed === 'auto' ? undefined : resolve(path.parse(typed, context))) },
  fallback: 'auto',
};
