import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stateFolder } from '../../system/index.ts';

const MOST_LINES = 500;

function historyPath(): string {
  return join(stateFolder(), 'prompt-history');
}

/** The lines typed at the prompt in earlier runs, oldest first. */
export function readPromptHistory(): string[] {
  try {
    return readFileSync(historyPath(), 'utf8').split(/\r?\n/).filter(Boolean);
  } catch {
    return [];
  }
}

/** Adds to what is there, which another editor may have added to meanwhile. */
export function extendPromptHistory(lines: readonly string[]): void {
  if (lines.length === 0) return;
  const all = [...readPromptHistory().filter((line) => !lines.includes(line)), ...lines].slice(-MOST_LINES);
  try {
    mkdirSync(stateFolder(), { recursive: true, mode: 0o700 });
    writeFileSync(historyPath(), `${all.join('\n')}\n`, { mode: 0o600 });
  } catch {
    // It is a convenience, and not worth a message on the way out.
  }
}
