export { needsAscii } from './canvas/theme.ts';
export { DEFAULT_KEYS } from './input/default-keys.ts';
export { Keymap, keyLabel } from './input/keymap.ts';
export { SMALLEST as SMALLEST_SCREEN } from './screen/full-screen.ts';
export { runSession } from './session.ts';
export { printPicture } from './still.ts';
