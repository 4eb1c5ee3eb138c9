// A transcript of 200,000 words on 20 hours of audio: reading it, moving, cutting and searching.
import { writeFileSync } from 'node:fs';
import { seeded } from '../test/support/audio.ts';
import { close, open, presses, reportKeys } from './keys.mjs';
import { median, recording, report, scratch } from './support.mjs';

const WORDS = 200_000;
const WORD_SECONDS = 0.36;

/** Words by Zipf's law from 20,000, so that w1 is 7% of the text. A sentence has 10, and a speaker's turn 20 of those. */
function transcript() {
  const random = seeded(1);
  const segments = Array.from({ length: WORDS / 10 }, (_, sentence) => ({
    speaker: `Speaker ${Math.floor(sentence / 20) % 3}`,
    words: Array.from({ length: 10 }, (_, at) => {
      const start = (10 * sentence + at) * WORD_SECONDS;
      return { word: `w${Math.floor(20_000 ** random())}${at === 9 ? '.' : ''}`, start, end: start + 0.3 };
    }),
  }));
  writeFileSync(scratch('words.json'), JSON.stringify({ segments }));
  return scratch('words.json');
}

/** From Enter until the last of the frame that shows `wanted`. */
async function answerMs(terminal, line, wanted) {
  terminal.send(`:${line}`);
  await terminal.quiet(150);
  const start = performance.now();
  terminal.send('\r');
  await terminal.until(wanted, 120_000);
  return terminal.lastOutputMs - start;
}

const terminal = await open([
  recording({ seconds: WORDS * WORD_SECONDS, format: 's16', channels: 1, denseSeconds: 600 }),
]);
await terminal.until(() => !terminal.text().includes('scanning'), 300_000);
report('Import of 200,000 words', await answerMs(terminal, `transcript import ${transcript()}`, 'Imported'), 'ms');
await answerMs(terminal, 'goto 60; zoom in 12; mode words', 'Words mode');

const searches = [];
for (const phrase of ['w500', 'w3 w1', 'w20', 'w9999', 'w2 w2', 'w77', 'w1']) {
  searches.push(await answerMs(terminal, `find words ${phrase}`, `for ${phrase}`));
  terminal.send('q');
}
report('Search, the slowest of six', Math.max(...searches.slice(0, -1)), 'ms', {
  atMost: 100,
  detail: `median ${median(searches).toFixed(0)} ms`,
});
report('Search for a word with 14,000 places', searches.at(-1), 'ms', { atMost: 100 });

reportKeys('next word', await presses(terminal, () => 'l', 100));
reportKeys('next and previous sentence', await presses(terminal, (i) => (i < 60 ? 'j' : 'k'), 100));
reportKeys('next speaker', await presses(terminal, (i) => (i % 8 < 4 ? '\t' : '\x1b[Z'), 48));
reportKeys(
  'cut of a word',
  await presses(
    terminal,
    () => 'x',
    100,
    () => '3l',
  ),
);
await close(terminal);
