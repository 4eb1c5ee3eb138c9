// What safety costs: journalling an edit, saving, and opening again after 10,000 edits to a one-hour recording.

import { execute, statementsOf } from '../src/commands/index.ts';
import { Editor } from '../src/editor/index.ts';
import { Work } from '../src/storage/index.ts';
import { bytesUnder } from '../src/system/index.ts';
import { seeded } from '../test/support/audio.ts';
import { median, percentile, recording, report, scratch, sideBySide, TRIMBIN } from './support.mjs';

const EDITS = 10_000;
const source = recording({ seconds: 3600, format: 's16', denseSeconds: 60 });
const project = scratch('long.trimbin');

const open = async (path, request) => new Editor(await Work.open({ paths: [path], ...request }));

async function runMs(editor, line) {
  const start = performance.now();
  for (const statement of statementsOf(line)) await execute(editor, statement);
  return performance.now() - start;
}

/** Makes the same cuts and pastes in any editor, and returns how long each took. */
async function edit(editor, count) {
  const random = seeded(3);
  const times = [];
  for (let done = 0; done < count; done++) {
    const at = Math.floor(random() * (editor.frames - 48_000));
    await runMs(editor, done % 2 ? `goto ${at}smp` : `select ${at}smp ${at + 1 + Math.floor(random() * 40_000)}smp`);
    times.push(await runMs(editor, done % 2 ? 'paste' : 'cut'));
    // Timers and flushes get their turn, as they do between keys.
    await new Promise(setImmediate);
  }
  return times;
}

function reportReopening(what) {
  const where = (path) => [...TRIMBIN, 'edit', path, '-e', 'where'];
  const [ms, plainMs] = sideBySide([where(project), where(source)]);
  const detail = `${(ms / plainMs).toFixed(1)} times the ${plainMs.toFixed(0)} ms of the unedited recording`;
  report(`whole process, reopening ${EDITS} ${what} edits`, ms, 'ms', { atMost: 1000, detail });
}

const script = await open(source, { script: true });
await runMs(script, `save ${project}`);
const bare = await edit(script, EDITS);
script.close();

const first = await open(project);
const journalled = await edit(first, EDITS);
const detail = `${median(bare).toFixed(2)} ms with no journal`;
report('an edit with journalling, median', median(journalled), 'ms', { atMost: 2, detail });
report('an edit with journalling, 99th percentile', percentile(journalled, 0.99), 'ms');
report('journal per edit', bytesUnder(first.work.journal.folder.journal) / EDITS, 'bytes');
first.close();
reportReopening('unsaved');

const second = await open(project);
const allMs = await runMs(second, 'save');
report(`saving ${EDITS} edits`, allMs, 'ms', { detail: `${second.work.store.blocks.length} blocks` });
await edit(second, 1);
const oneMs = await runMs(second, 'save');
report('saving one more', oneMs, 'ms', { detail: `${((100 * oneMs) / allMs).toFixed(1)}% of that` });
second.close();
reportReopening('saved');
