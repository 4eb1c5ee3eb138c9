import type { Setting } from './settings.ts';
import { choice, integer, onOff } from './values/values.ts';

// The settings that front ends obey. They are defined here so that `set` and the reference know them.

const THEMES = ['dark', 'light', 'high-contrast', 'colour-blind'] as const;

export const theme: Setting<(typeof THEMES)[number] | 'auto'> = {
  name: 'theme',
  help: "The colours of the screen; auto goes by the terminal's background",
  type: choice(['auto', ...THEMES]),
  fallback: 'auto',
};

export const colours: Setting<'auto' | 'none' | '16' | '256'> = {
  name: 'colours',
  help: 'How many colours to use; auto goes by TERM and NO_COLOR',
  type: choice(['auto', 'none', '16', '256']),
  fallback: 'auto',
};

export const characters: Setting<'auto' | 'braille' | 'ascii'> = {
  name: 'characters',
  help: 'What to draw with; auto takes ASCII on the Linux console and where the locale is not UTF-8',
  type: choice(['auto', 'braille', 'ascii']),
  fallback: 'auto',
};

export const screenReader: Setting<boolean> = {
  name: 'screen-reader',
  help: 'Start with plain lines in place of the full screen',
  type: onOff,
  fallback: 'off',
};

export const verbosity: Setting<'brief' | 'normal' | 'full'> = {
  name: 'verbosity',
  help: 'How much screen-reader mode says: brief stops after the first figure, full adds hints on keys',
  type: choice(['brief', 'normal', 'full']),
  fallback: 'normal',
};

export const shortTimes: Setting<boolean> = {
  name: 'short-times',
  help: 'In screen-reader mode, say only the part of a time that changed',
  type: onOff,
  fallback: 'off',
};

export const brailleCells: Setting<number> = {
  name: 'braille-cells',
  help: 'The width of the braille display, which screen-reader mode keeps on the start of a longer line; 0 for none',
  type: integer(0, 160),
  fallback: '40',
};

export const clippingAlert: Setting<boolean> = {
  name: 'clipping-alert',
  help: 'In screen-reader mode, ring the bell when what is played or recorded clips',
  type: onOff,
  fallback: 'on',
};
