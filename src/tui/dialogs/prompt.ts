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
    if (key === 'tab' || key === 'shift+tab') {
      this.cycle(key === 'tab' ? 1 : -1);
      return;
    }
    if (/^(up|down|ctrl\+[pn])$/.test(key)) {
      this.recall(key === 'up' || key === 'ctrl+p' ? -1 : 1);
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

  /** Steps through the earlier lines that start as this one does. */
  private recall(direction: 1 | -1): void {
    const { text } = this.line;
    if (!this.recalled) {
      const lines = [...this.history.filter((line) => line.startsWith(text)), text];
      this.recalled = { lines, index: lines.length - 1 };
    }
    const { recalled } = this;
    recalled.index = Math.max(0, Math.min(recalled.lines.length - 1, recalled.index + direction));
    this.line.set(recalled.lines[recalled.index]);
    this.revision++;
  }
}
