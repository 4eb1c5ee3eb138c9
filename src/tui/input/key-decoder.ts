import { StringDecoder } from 'node:string_decoder';
import { BY_LETTER, BY_NUMBER, BY_SEQUENCE, ESC, sequenceAt, withAlt } from './escape-sequences.ts';

/** A key is its character, or a name such as `space`, `left`, `shift+left`, `ctrl+x` or `alt+b`. */
export type Input = { readonly key: string } | { readonly paste: string };

/** Whoever puts queries to the terminal. */
export interface Asker {
  /** Gets each answer, without its first escape. */
  onReply(reply: string): void;
  isReplyOwed(): boolean;
}

/** What comes this soon after an escape was sent with it. A slow link may tear a sequence for longer. */
const ESCAPE_MS = 50;
const TORN_MS = 500;
const OWED_MS = 2000;
const PASTE_MS = 5000;
const PASTE_START = `${ESC}[200~`;
const PASTE_END = `${ESC}[201~`;
/** The single characters that stand for an escape and a letter: DCS, SS3, CSI, OSC, PM and APC. */
const EIGHT_BIT = /[\x8f\x90\x9b\x9d-\x9f]/g;

const BY_CHARACTER: Record<string, string | undefined> = {
  ...{ ' ': 'space', '\r': 'enter', '\n': 'enter', '\t': 'tab', '\b': 'backspace', '\x7f': 'backspace' },
  [ESC]: 'escape',
};

export const KEY_NAMES = [
  ...new Set([BY_LETTER, BY_NUMBER, BY_SEQUENCE, BY_CHARACTER].flatMap(Object.values)),
] as string[];

function characterKey(character: string): string {
  const code = character.charCodeAt(0);
  return BY_CHARACTER[character] ?? (code < 32 ? `ctrl+${String.fromCharCode(code + 64).toLowerCase()}` : character);
}

function firstCharacter(text: string): string {
  return String.fromCodePoint(text.codePointAt(0) as number);
}

/**
 * Turns a terminal's bytes into keys, one by one however they were bunched or torn on the way. A sequence that it
 * does not know is swallowed whole, so no part of one ever runs as a key.
 * Ink's own input hook takes a burst of keys for one pasted text, which is why this exists.
 */
export class KeyDecoder {
  private readonly utf8 = new StringDecoder('utf8');
  private waiting = '';
  /**
   * How much of `waiting` had come when a pause set in. What follows the pause completes it only if that gives a
   * known key or a reply, and is otherwise what the user typed next.
   */
  private beforePause = 0;
  /** Whether that part has had its effect, as the Escape key or as a paste. */
  private isDelivered = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly onInput: (input: Input) => void,
    private readonly asker?: Asker,
  ) {}

  push(bytes: Buffer): void {
    const text = this.utf8.write(bytes);
    this.waiting += text.replace(EIGHT_BIT, (control) => ESC + String.fromCharCode(control.charCodeAt(0) - 64));
    this.decode();
  }

  close(): void {
    clearTimeout(this.timer);
  }

  private decode(): void {
    clearTimeout(this.timer);
    while (this.waiting && this.takeOne());
    if (this.waiting.length > this.beforePause) this.wait(0);
  }

  private wait(waitedMs: number): void {
    this.timer = setTimeout(() => {
      const { waiting } = this;
      const isEscape = waiting === ESC || waiting === ESC + ESC;
      const usualMs = waiting.startsWith(PASTE_START) ? PASTE_MS : isEscape ? ESCAPE_MS : TORN_MS;
      if (waiting === ESC) this.beforePause = 1;
      const mostMs = Math.max(usualMs, this.asker?.isReplyOwed() ? OWED_MS : 0);
      if (waitedMs + ESCAPE_MS < mostMs) this.wait(waitedMs + ESCAPE_MS);
      else this.giveUp();
    }, ESCAPE_MS);
  }

  /** Acts on what has come, and keeps it in mind, since its tail may come yet. */
  private giveUp(): void {
    if (this.waiting.startsWith(ESC + ESC)) this.emit(1, this.isDelivered ? undefined : { key: 'escape' });
    const { waiting, beforePause } = this;
    if (beforePause > 0 && waiting.length === beforePause + 1) {
      // One character after a pause was typed.
      this.endAtPause();
      this.decode();
      return;
    }
    if (waiting.startsWith(PASTE_START)) {
      this.onInput({ paste: waiting.slice(PASTE_START.length) });
      this.waiting = PASTE_START;
    } else if (waiting === ESC && !this.isDelivered) {
      this.onInput({ key: 'escape' });
    } else if (waiting.length === 2) {
      this.onInput({ key: `alt+${waiting[1]}` });
    }
    [this.beforePause, this.isDelivered] = [this.waiting.length, true];
  }

  private emit(length: number, input?: Input): true {
    this.waiting = this.waiting.slice(length);
    [this.beforePause, this.isDelivered] = [0, false];
    if (input) this.onInput(input);
    return true;
  }

  private endAtPause(): true {
    return this.emit(this.beforePause, this.isDelivered ? undefined : { key: 'escape' });
  }

  /** Returns false if more bytes are needed. */
  private takeOne(): boolean {
    const { waiting: text, beforePause } = this;
    if (text.length === beforePause) return false;
    if (text[0] !== ESC) {
      const character = firstCharacter(text);
      return this.emit(text.startsWith('\r\n') ? 2 : character.length, { key: characterKey(character) });
    }
    if (text.startsWith(PASTE_START)) {
      const end = text.indexOf(PASTE_END);
      if (end >= 0) return this.emit(end + PASTE_END.length, { paste: text.slice(PASTE_START.length, end) });
      return beforePause >= PASTE_START.length && this.endAtPause();
    }
    const rest = text.slice(1);
    const sequence = sequenceAt(rest);
    if (sequence === 'unfinished') return beforePause > 0 && !this.mayBeTail() && this.endAtPause();
    if (beforePause > 0 && !sequence?.key && !sequence?.isReply) return this.endAtPause();
    if (!sequence) return this.takeAltKey(rest);
    const { length, key, isReply } = sequence;
    this.emit(1 + length, key ? { key } : undefined);
    if (isReply) this.asker?.onReply(rest.slice(0, length));
    return true;
  }

  /** Whether what came after the pause is worth waiting on. A bracket or a digit alone is far more often a key. */
  private mayBeTail(): boolean {
    const tail = this.waiting.slice(this.beforePause);
    const isLikeReply = /^(\[[\d;?>]*|\](\d+(;.*)?)?)$/s.test(this.waiting.slice(1));
    return isLikeReply && (tail.includes(';') || Boolean(this.asker?.isReplyOwed()));
  }

  /** `rest` came together with an escape, and starts no sequence. */
  private takeAltKey(rest: string): boolean {
    if (rest[0] === ESC) {
      // rxvt, PuTTY and macOS Terminal put an escape before a key's own sequence.
      const inner = sequenceAt(rest.slice(1));
      if (inner === 'unfinished') return false;
      return inner?.key ? this.emit(2 + inner.length, { key: withAlt(inner.key) }) : this.emit(1, { key: 'escape' });
    }
    // Were the colon after a hasty Escape lost, the command that follows it would run as keys.
    if (rest[0] === ':' || rest[0] === '\x03') return this.emit(1, { key: 'escape' });
    // The Linux console sends Shift+Tab so.
    if (rest[0] === '\t') return this.emit(2, { key: 'shift+tab' });
    const character = firstCharacter(rest);
    return this.emit(1 + character.length, { key: withAlt(characterKey(character)) });
  }
}
