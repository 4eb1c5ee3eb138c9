export { DEFAULT_KEYS } from './input/default-keys.ts';
export { Keymap, keyLabel } from './input/keymap.ts';
export { runSession } from './session.ts';
export { printPicture } from './still.ts';
