// Every command that adds an item, many times and ten times as many, in a journalled editor. Cost must grow in step.
import { execute, statementsOf } from '../src/commands/index.ts';
import { Editor } from '../src/editor/index.ts';
import { Work } from '../src/storage/index.ts';
import { recording, report } from './support.mjs';

const SECONDS = 1200;
const long = recording({ seconds: SECONDS, channels: 1, format: 's16', denseSeconds: 0 });
const short = recording({ seconds: 1, channels: 1, format: 's16' });
const at = (index, count) => (1 + (index * (SECONDS - 2)) / count).toFixed(3);
const range = (index, count) => `select ${at(index, count)} ${at(index + 0.5, count)}`;

/** What is added, the smaller count, the line for one item, and a line to start with. */
const FAMILIES = [
  ['marker add', 1000, (i, n) => `goto ${at(i, n)}; marker add`],
  ['marker add NAME, on a range', 1000, (i, n) => `${range(i, n)}; marker add m${i}`],
  ['split', 1000, (i, n) => `goto ${at(i, n)}; split`],
  ['split and crossfade', 1000, (i, n) => `goto ${at(i, n)}; split; crossfade 0.01`],
  ['envelope add', 1000, (i, n) => `goto ${at(i, n)}; envelope add`],
  ['paste', 1000, () => 'goto end; select none; paste', 'select 1 2; copy'],
  ['clip duplicate', 1000, () => 'clip duplicate', 'select 1 2; trim'],
  ['insert silence', 1000, () => 'goto end; select none; insert silence 1'],
  ['silence', 100, (i, n) => `${range(i, n)}; silence`],
  ['gain on a range', 100, (i, n) => `select ${at(i, n)} ${at(i + n / 2400, n)}; gain -1`],
  ['copy NAME', 100, (i, n) => `${range(i, n)}; copy c${i}`],
  ['tag', 100, (i) => `tag name${i} value`],
  ['track add', 100, () => 'track add'],
  ['import', 20, () => `import ${short}`],
  ['append', 20, () => `append ${short}`],
];

async function cpuMs(count, lineOf, first = 'where') {
  const editor = new Editor(await Work.open({ paths: [long], fresh: true }));
  const run = async (line) => {
    for (const statement of statementsOf(line)) await execute(editor, statement);
  };
  await run(first);
  globalThis.gc();
  const before = process.cpuUsage();
  for (let index = 0; index < count; index++) await run(lineOf(index, count));
  const { user, system } = process.cpuUsage(before);
  editor.close();
  return (user + system) / 1000;
}

for (const [name, count, lineOf, first] of FAMILIES) {
  if (process.env.BENCH_ONLY && !name.match(process.env.BENCH_ONLY)) continue;
  await cpuMs(count, lineOf, first);
  const [few, many] = [await cpuMs(count, lineOf, first), await cpuMs(10 * count, lineOf, first)];
  const detail = `${Math.round(few)} ms, ${Math.round(many)} ms`;
  report(`${name}: processor time of ${10 * count} over ${count}`, many / few, 'x', { atMost: 15, detail });
}
