import { count } from '../../editor/index.ts';
import type { Input } from '../input/key-decoder.ts';
import { type Completion, complete } from './completion.ts';
import type { Hints, Host } from './dialog.ts';
import { TextEntry } from './text-entry.ts';

const SPOKEN_CANDIDATES = 8;

/** The `:` prompt, with completion and history. */
export class Prompt extends TextEntry {
  override readonly announcement = 'Command';
  override readonly hints: Hints = [
    ['Enter', 'run'],
    ['Tab', 'complete'],
    ['↑↓', 'history'],
    ['Esc', 'cancel'],
  ];
  /** The candidate that Tab has reached. */
  chosen: number | undefined;
  private known: Completion | undefined;
  private recalled: { readonly lines: readonly string[]; index: number } | undefined;

  /** The word that the last key took from an earlier line, and how many lines back that is. */
  private inserted: { readonly word: string; readonly back: number } | undefined;

  /** `history` is oldest first, and gains what is run. */
  constructor(
    host: Host,
    text: string,
    private readonly history: string[],
  ) {
    super(host, ':', text, (line) => {
      if (line.trim() && line !== history.at(-1)) history.push(line);
      if (line.trim()) host.run(line);
      else host.narrate('Cancelled');
    });
  }

  /** It is worked out when asked for, so that a burst of typing pays for it once. */
  get completion(): Completion {
    this.known ??= complete(this.host.editor, this.line.before);
    return this.known;
  }

  override handle(input: Input): void {
    const key = 'key' in input ? input.key : '';
    const { inserted } = this;
    this.inserted = undefined;
    if (key === 'tab' || key === 'shift+tab') {
      this.cycle(key === 'tab' ? 1 : -1);
      return;
    }
    if (/^(up|down|ctrl\+[pn])$/.test(key)) {
      this.recall(key === 'up' || key === 'ctrl+p' ? -1 : 1);
    } else if (key === 'alt+<' || key === 'alt+>') {
      this.recall((key === 'alt+<' ? -1 : 1) * this.history.length);
    } else if (key === 'alt+.' || key === 'alt+_') {
      this.recalled = undefined;
      this.insertLastWord(inserted);
    } else {
      this.recalled = undefined;
      super.handle(input);
    }
    [this.known, this.chosen] = [undefined, undefined];
  }

  private cycle(direction: 1 | -1): void {
    const { candidates } = this.completion;
    if (candidates.length === 0) {
      this.host.narrate('No match');
      return;
    }
    if (this.chosen === undefined && candidates.length > 1) {
      const first = candidates.slice(0, SPOKEN_CANDIDATES).map(({ label }) => label);
      this.host.narrate(`${count(candidates.length, 'match', 'matches')}. ${first.join(', ')}`);
    }
    this.chosen = ((this.chosen ?? (direction > 0 ? -1 : 0)) + direction + candidates.length) % candidates.length;
    this.line.before = candidates[this.chosen].line;
    this.revision++;
    if (candidates.length === 1) [this.known, this.chosen] = [undefined, undefined];
  }

  /** Types the last word of the line before. Pressed again, it puts that of a still earlier line in its place. */
  private insertLastWord({ word: old, back: oldBack } = { word: '', back: 0 }): void {
    const back = Math.min(oldBack + 1, this.history.length);
    const word = /('[^']*'|"[^"]*"|\S)+(?=\s*$)/.exec(this.history.at(-back) ?? '')?.[0] ?? '';
    const { before } = this.line;
    this.line.before = before.slice(0, before.length - old.length) + word;
    this.inserted = { word, back };
  }

  /** Steps through the earlier lines that start as this one does. */
  private recall(steps: number): void {
    const { text } = this.line;
    if (!this.recalled) {
      const lines = [...this.history.filter((line) => line.startsWith(text)), text];
      this.recalled = { lines, index: lines.length - 1 };
    }
    const { recalled } = this;
    recalled.index = Math.max(0, Math.min(recalled.lines.length - 1, recalled.index + steps));
    this.line.set(recalled.lines[recalled.index]);
    this.revision++;
  }
}
