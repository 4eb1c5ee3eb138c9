import { StringDecoder } from 'node:string_decoder';

/** A key is its character, or a name such as `space`, `left`, `shift+left` or `ctrl+x`. */
export type Input = { readonly key: string } | { readonly paste: string };

/** An escape that nothing follows for this long is the Escape key. A slow link may tear a sequence for longer. */
const ESCAPE_MS = 50;
const TORN_MS = 500;
const ESC = '\x1b';
const PASTE_END = `${ESC}[201~`;
/** The cursor's position, or the colour of the background. */
const REPLY = new RegExp(String.raw`^(\[\d+;\d+R|\]11;[\w:/]*(${ESC}\\|\x07))`);

const BY_LETTER: Record<string, string | undefined> = {
  ...{ A: 'up', B: 'down', C: 'right', D: 'left', H: 'home', F: 'end', Z: 'shift+tab' },
  ...{ P: 'f1', Q: 'f2', R: 'f3', S: 'f4', M: 'enter' },
  ...{ a: 'shift+up', b: 'shift+down', c: 'shift+right', d: 'shift+left' },
};
const BY_NUMBER: Record<string, string | undefined> = {
  ...{ 1: 'home', 2: 'insert', 3: 'delete', 4: 'end', 5: 'pageup', 6: 'pagedown', 7: 'home', 8: 'end' },
  ...Object.fromEntries([11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24].map((code, i) => [code, `f${i + 1}`])),
};
const BY_CHARACTER: Record<string, string | undefined> = {
  ...{ ' ': 'space', '\r': 'enter', '\n': 'enter', '\t': 'tab', '\b': 'backspace', '\x7f': 'backspace' },
  [ESC]: 'escape',
};

export const KEY_NAMES = [...new Set([BY_LETTER, BY_NUMBER, BY_CHARACTER].flatMap(Object.values))] as string[];

function characterKey(character: string): string {
  const code = character.charCodeAt(0);
  return BY_CHARACTER[character] ?? (code < 32 ? `ctrl+${String.fromCharCode(code + 64).toLowerCase()}` : character);
}

function sequenceKey(body: string): string | undefined {
  // The Linux console has its own first five function keys.
  if (body.startsWith('[[')) return `f${body.charCodeAt(2) - 64}`;
  const [number, modifiers = '1'] = body.slice(1, -1).split(';');
  const name = body.endsWith('~') ? BY_NUMBER[number] : BY_LETTER[body.slice(-1)];
  const held = Number(modifiers) - 1;
  return name && `${held & 4 ? 'ctrl+' : ''}${held & 2 ? 'alt+' : ''}${held & 1 ? 'shift+' : ''}${name}`;
}

/**
 * Turns a terminal's bytes into keys, one by one however they were bunched or torn on the way.
 * Ink's own input hook takes a burst of keys for one pasted text, which is why this exists.
 */
export class KeyDecoder {
  private readonly utf8 = new StringDecoder('utf8');
  private waiting = '';
  private timer: NodeJS.Timeout | undefined;

  /** `onReply` gets the terminal's answers to queries, without their first escape. */
  constructor(
    private readonly onInput: (input: Input) => void,
    private readonly onReply: (reply: string) => void = () => {},
  ) {}

  push(bytes: Buffer): void {
    clearTimeout(this.timer);
    this.waiting += this.utf8.write(bytes);
    while (this.waiting && this.takeOne());
    if (!this.waiting) return;
    const pasting = this.waiting.startsWith(`${ESC}[200~`);
    this.timer = setTimeout(() => this.giveUp(), this.waiting === ESC ? ESCAPE_MS : pasting ? 10 * TORN_MS : TORN_MS);
  }

  close(): void {
    clearTimeout(this.timer);
  }

  private giveUp(): void {
    if (this.waiting.startsWith(`${ESC}[200~`)) this.waiting += PASTE_END;
    else this.emit(1, { key: 'escape' });
    this.push(Buffer.alloc(0));
  }

  private emit(length: number, input?: Input): true {
    this.waiting = this.waiting.slice(length);
    if (input) this.onInput(input);
    return true;
  }

  /** Returns false if more bytes are needed. */
  private takeOne(): boolean {
    const text = this.waiting;
    if (text[0] !== ESC) {
      const character = String.fromCodePoint(text.codePointAt(0) as number);
      return this.emit(text.startsWith('\r\n') ? 2 : character.length, { key: characterKey(character) });
    }
    const rest = text.slice(1);
    if (rest.startsWith('[200~')) {
      const end = text.indexOf(PASTE_END);
      return end >= 0 && this.emit(end + PASTE_END.length, { paste: text.slice(6, end) });
    }
    const reply = REPLY.exec(rest)?.[0];
    if (reply) {
      this.onReply(reply);
      return this.emit(1 + reply.length);
    }
    const body = /^(\[\[[A-E]|\[[0-?]*[ -/]*[@-Z^-~]|O[A-DHFMP-S])/.exec(rest)?.[0];
    if (body) {
      const key = sequenceKey(body);
      return this.emit(1 + body.length, key ? { key } : undefined);
    }
    if (/^(\[\[|\[[0-?]*|O|\](1|11|11;[\w:/]*\p{Cc}?)?)?$/u.test(rest)) return false;
    return this.emit(1, { key: 'escape' });
  }
}
