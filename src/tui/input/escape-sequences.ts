// Where a terminal's escape sequences end, and which keys they stand for.

export const ESC = '\x1b';

/** What follows an escape, up to `length`. With neither `key` nor `isReply` it means nothing to the editor. */
export interface Sequence {
  readonly length: number;
  readonly key?: string;
  /** It is the terminal's answer to a query, and no key. */
  readonly isReply?: boolean;
}

type Names = Record<string, string | undefined>;

const ARROWS = ['up', 'down', 'right', 'left'];
export const BY_LETTER: Names = {
  ...{ A: 'up', B: 'down', C: 'right', D: 'left', H: 'home', F: 'end' },
  ...{ P: 'f1', Q: 'f2', R: 'f3', S: 'f4' },
};
export const BY_NUMBER: Names = {
  ...{ 1: 'home', 2: 'insert', 3: 'delete', 4: 'end', 5: 'pageup', 6: 'pagedown', 7: 'home', 8: 'end' },
  ...Object.fromEntries([11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24].map((code, i) => [code, `f${i + 1}`])),
};
/** Those that follow no pattern. */
export const BY_SEQUENCE: Names = {
  ...{ '[Z': 'shift+tab', OM: 'enter' },
  // rxvt
  ...Object.fromEntries(ARROWS.map((name, i) => [`[${'abcd'[i]}`, `shift+${name}`])),
  ...Object.fromEntries(ARROWS.map((name, i) => [`O${'abcd'[i]}`, `ctrl+${name}`])),
  // The Linux console
  ...Object.fromEntries([...'ABCDE'].map((letter, i) => [`[[${letter}`, `f${i + 1}`])),
  // PuTTY, when it sends Home and End as rxvt does
  Ow: 'end',
};

const [SHIFT, ALT, CTRL, META] = [1, 2, 4, 8];
/** rxvt says what is held by the last character. */
const HELD_BY_ENDING: Record<string, number> = { '~': 0, $: SHIFT, '^': CTRL, '@': CTRL | SHIFT };

/** In order: the Linux console's function keys, an old mouse report, rxvt's Shift, any CSI, and any SS3. */
const WHOLE = /^(\[\[[@-~]|\[M[^\p{Cc}]{3}|\[\d+\$|\[(?!\[|M)[0-?]*[ -/]*[@-~]|O[\d;]*[ =@-~])/u;
const BEGUN = /^(\[\[|\[M[^\p{Cc}]{0,2}|\[[0-?]*[ -/]*|O[\d;]*)/u;
/** OSC, DCS, APC, PM and SOS go on to a terminator. Ctrl+C gets out of one that has none. */
const STRING = new RegExp(String.raw`^[\]P_^X][^\x07\x9c\x03${ESC}]*(\x07|\x9c|${ESC}\\)?`);
const REPORT = /^\[(\d+;\d+R|[?>=][\d;]*\$?[a-z]|\d+n|\d+(;\d+)+t)$/;

function holding(name: string | undefined, held: number): string | undefined {
  return (
    name && `${held & CTRL ? 'ctrl+' : ''}${held & (ALT | META) ? 'alt+' : ''}${held & SHIFT ? 'shift+' : ''}${name}`
  );
}

/** A named key with Alt held as well. */
export function withAlt(key: string): string {
  return key.replace(/^(ctrl\+)?(alt\+)?/, '$1alt+');
}

function keyOf(body: string): string | undefined {
  const [, number, modifiers = '1', ending] = /^\[(\d+)(?:;(\d+))?([~$^@])$/.exec(body) ?? [];
  if (ending) return holding(BY_NUMBER[number], (Number(modifiers) - 1) | HELD_BY_ENDING[ending]);
  // Older terminals, such as that of macOS, leave out the 1 before the modifiers.
  const [, held = '1', letter] = /^[[O](?:(?:1;)?(\d+))?([A-Z])$/.exec(body) ?? [];
  return BY_SEQUENCE[body] ?? holding(BY_LETTER[letter], Number(held) - 1);
}

/** Reads the text after an escape. It is `unfinished` if more bytes may complete it, and undefined if it is no sequence. */
export function sequenceAt(text: string): Sequence | 'unfinished' | undefined {
  const [string, terminator] = STRING.exec(text) ?? [];
  if (string) {
    if (terminator) return { length: string.length, isReply: true };
    return text === string || text === string + ESC ? 'unfinished' : { length: string.length };
  }
  const body = WHOLE.exec(text)?.[0];
  if (body)
    return REPORT.test(body) ? { length: body.length, isReply: true } : { length: body.length, key: keyOf(body) };
  const begun = BEGUN.exec(text)?.[0] ?? '';
  if (begun === text) return 'unfinished';
  return begun ? { length: begun.length } : undefined;
}
