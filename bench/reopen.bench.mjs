// What safety costs: journalling an edit, saving, and opening again after 10,000 and 100,000 edits to a one-hour recording.
import { rmSync } from 'node:fs';
import { execute, statementsOf } from '../src/commands/index.ts';
import { Editor } from '../src/editor/index.ts';
import { Work } from '../src/storage/index.ts';
import { bytesUnder } from '../src/system/index.ts';
import { seeded } from '../test/support/audio.ts';
import { median, percentile, processMs, recording, report, scratch, sideBySide, TRIMBIN } from './support.mjs';

const source = recording({ seconds: 3600, format: 's16', denseSeconds: 60 });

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

function reportReopening(what, project) {
  const where = (path) => [...TRIMBIN, 'edit', path, '-e', 'where'];
  const [ms, plainMs] = sideBySide([where(project), where(source)], { runs: 9 });
  const detail = `${(ms / plainMs).toFixed(1)} times the ${plainMs.toFixed(0)} ms of the unedited recording`;
  report(`whole process, reopening them ${what}`, ms, 'ms', { atMost: 400, detail });
}

async function measure(edits) {
  console.log(`${edits} cuts and pastes`);
  const project = scratch(`${edits}.trimbin`);
  processMs([...TRIMBIN, 'edit', source, '-e', `save ${project}`]);
  const first = await open(project);
  const times = await edit(first, edits);
  report('an edit with journalling, median', median(times), 'ms', { atMost: 2 });
  report('an edit with journalling, 99th percentile', percentile(times, 0.99), 'ms');
  report('journal per edit', bytesUnder(first.work.journal.folder.journal) / edits, 'bytes');
  first.close();
  reportReopening('unsaved', project);

  const second = await open(project);
  report('saving them', await runMs(second, 'save'), 'ms', { detail: `${second.work.blockCount} blocks` });
  second.close();
  reportReopening('saved', project);

  const third = await open(project);
  await edit(third, 1);
  report('saving one more after that', await runMs(third, 'save'), 'ms');
  report('the first undo of more than a hundred', await runMs(third, 'undo 500'), 'ms');
  third.close();
  rmSync(project, { recursive: true });
}

for (const edits of process.env.BENCH_EDITS?.split(',') ?? [10_000, 100_000]) await measure(Number(edits));
