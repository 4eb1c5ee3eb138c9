import type { Editor } from '../../editor/index.ts';
import { preferences } from '../../editor/index.ts';
import { BOLD, background, DIM, foreground, REVERSE, type Style, UNDERLINE } from './grid.ts';

type ThemeName = 'dark' | 'light' | 'high-contrast' | 'colour-blind';
type ColourDepth = 'none' | '16' | '256';

/** Each colour as an index of the 256 and of the 16. */
const DARK = {
  peak: [67, 6],
  body: [117, 14],
  faint: [240, 8],
  dim: [246, 7],
  clipped: [203, 9],
  cursor: [220, 11],
  playhead: [84, 10],
  envelope: [214, 3],
  marker: [177, 13],
  accent: [81, 14],
  warning: [221, 11],
  selected: [238, 4],
  chosen: [24, 4],
  cursorGround: [94, 3],
  playheadGround: [22, 2],
  bar: [236, 0],
  barText: [252, 15],
  clipBar: [238, 8],
  currentClipBar: [60, 4],
  onAccent: [16, 0],
};
type Palette = typeof DARK;

const PALETTES: Record<ThemeName, Palette> = {
  dark: DARK,
  light: {
    ...{ peak: [68, 6], body: [18, 4], faint: [248, 8], dim: [241, 8], clipped: [160, 1], cursor: [130, 5] },
    ...{
      playhead: [28, 2],
      envelope: [166, 5],
      marker: [90, 5],
      accent: [25, 4],
      warning: [130, 5],
      selected: [189, 7],
    },
    ...{ cursorGround: [222, 11], playheadGround: [157, 10], bar: [254, 7], barText: [235, 0], clipBar: [252, 7] },
    ...{ currentClipBar: [153, 14], chosen: [153, 14], onAccent: [231, 15] },
  },
  'high-contrast': {
    ...DARK,
    ...{ peak: [51, 14], body: [231, 15], faint: [250, 7], dim: [231, 15], clipped: [201, 13], cursor: [226, 11] },
    ...{ accent: [226, 11], selected: [20, 4], bar: [16, 0], barText: [231, 15], currentClipBar: [20, 4] },
  },
  // Blue against orange and white, which every common kind of colour blindness tells apart.
  'colour-blind': {
    ...DARK,
    ...{ peak: [32, 12], clipped: [208, 11], cursor: [227, 11], playhead: [231, 15], playheadGround: [243, 7] },
    ...{ envelope: [180, 3], marker: [183, 13] },
  },
};

/** From silence to full scale. Lightness rises all the way, so no hue has to be told from another. */
const HEAT = {
  256: [16, 17, 53, 54, 90, 126, 162, 167, 203, 208, 214, 220, 228, 231],
  16: [0, 4, 5, 1, 9, 3, 11, 15],
  none: [],
};

function stylesOf(palette: Palette, depth: ColourDepth) {
  const plain = depth === 'none';
  const pick = (name: keyof Palette): number => palette[name][depth === '16' ? 1 : 0];
  const ink = (name: keyof Palette, without: Style = 0): Style => (plain ? without : foreground(pick(name)));
  const ground = (name: keyof Palette, without: Style = 0): Style => (plain ? without : background(pick(name)));
  return {
    text: 0,
    strong: BOLD,
    dim: ink('dim'),
    faint: ink('faint', DIM),
    key: ink('accent') | BOLD,
    warning: ink('warning', BOLD),
    error: ink('clipped') | BOLD,
    chosen: ground('chosen', REVERSE) | ink('barText') | BOLD,
    bar: ground('bar', REVERSE) | ink('barText'),
    barStrong: ground('bar', REVERSE) | ink('barText') | BOLD,
    barDim: ground('bar', REVERSE) | ink('dim'),
    barAccent: ground('bar', REVERSE) | ink('accent'),
    barWarning: ground('bar', REVERSE) | ink('warning') | BOLD,
    barAlarm: ground('bar', REVERSE) | ink('clipped') | BOLD,
    badge: ground('accent') | ink('onAccent') | BOLD,
    alarm: ground('clipped') | ink('onAccent') | BOLD,
    peak: ink('peak'),
    body: ink('body'),
    clipped: ink('clipped', BOLD),
    envelope: ink('envelope', BOLD),
    marker: ink('marker', BOLD),
    cursor: ink('cursor', BOLD),
    playhead: ink('playhead', BOLD),
    selected: ground('selected', REVERSE),
    cursorGround: ground('cursorGround', REVERSE),
    playheadGround: ground('playheadGround', REVERSE),
    recordGround: ground('clipped', REVERSE),
    clipBar: ground('clipBar', UNDERLINE) | ink('barText'),
    currentClipBar: ground('currentClipBar', UNDERLINE | BOLD) | ink('barText'),
  };
}

export type Role = keyof ReturnType<typeof stylesOf>;

export interface Theme extends Readonly<Record<Role, Style>> {
  /** Whether the RMS body must be told from the peaks by its dots, for lack of colour or of fine characters. */
  readonly textured: boolean;
  readonly ascii: boolean;
  /** Empty where there is no colour. */
  readonly heat: readonly number[];
}

const themes = new Map<string, Theme>();

/** The same choices give the same object. */
function themeOf(name: ThemeName, depth: ColourDepth, ascii: boolean): Theme {
  const key = `${name} ${depth} ${ascii}`;
  const theme = themes.get(key) ?? {
    ...stylesOf(PALETTES[name], depth),
    textured: depth === 'none' || ascii,
    ascii,
    heat: HEAT[depth],
  };
  themes.set(key, theme);
  return theme;
}

function depthOfTerminal({ NO_COLOR, TERM = '', COLORTERM }: NodeJS.ProcessEnv): ColourDepth {
  if (NO_COLOR || /^(dumb|vt\d+)$/.test(TERM)) return 'none';
  return COLORTERM || /256|direct|kitty|alacritty|foot|ghostty|wezterm/.test(TERM) ? '256' : '16';
}

/** Where no locale is set at all, as in a container, the terminal is nearly always UTF-8. */
export function needsAscii({ LC_ALL, LC_CTYPE, LANG, TERM = '' }: NodeJS.ProcessEnv): boolean {
  const locale = LC_ALL || LC_CTYPE || LANG;
  return /^(linux|vt\d+)/.test(TERM) || (!!locale && !/utf-?8/i.test(locale));
}

/** The theme that the settings ask for. Those left on auto go by the environment. */
export function themeFor(
  settings: Editor['settings'],
  lightBackground = /;(7|15)$/.test(process.env.COLORFGBG ?? ''),
): Theme {
  const [name, depth, characters] = [
    settings.get(preferences.theme),
    settings.get(preferences.colours),
    settings.get(preferences.characters),
  ];
  return themeOf(
    name === 'auto' ? (lightBackground ? 'light' : 'dark') : name,
    depth === 'auto' ? depthOfTerminal(process.env) : depth,
    characters === 'auto' ? needsAscii(process.env) : characters === 'ascii',
  );
}
