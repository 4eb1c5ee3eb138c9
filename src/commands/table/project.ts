import { basename } from 'node:path';
import type { Editor } from '../../editor/index.ts';
import {
  Busy,
  bytesText,
  count,
  FileWarnings,
  hertzText,
  integer,
  type Outcome,
  path,
  type Row,
  restoredPlace,
  savePlainCopy,
  TakeControl,
  text,
  workFolder,
} from '../../editor/index.ts';
import { isTake, PROJECT_SUFFIX, recordingsOf, spareText } from '../../storage/index.ts';
import { bytesUnder, Failure, NeedsConsent, type Watcher } from '../../system/index.ts';
import { command, type Family, flag, option, optional } from '../language/command.ts';
import { quote } from '../language/statements.ts';

/** Runs a job of the storage, whose doubts become questions to the user. */
function storageJob<Result>(
  editor: Editor,
  label: string,
  job: (watcher: Watcher) => Promise<Result>,
): Promise<Result> {
  editor.checkEditable();
  return editor.runJob(label, job);
}

/** The folder that a typed path means. A name with no ending gets the usual one. */
function projectName({ work }: Editor, typed: string | undefined): string {
  if (typed === undefined) return work.usualName;
  const name = typed.replace(/(?<=.)\/+$/, '');
  if (name.toLowerCase().endsWith(PROJECT_SUFFIX)) return name;
  if (name !== typed || /(^|\/)\.\.?$/.test(name))
    throw new Failure(`${typed} is a folder; give the project a name in it`);
  if (!/\.[a-z][a-z0-9]{1,3}$/i.test(name)) return name + PROJECT_SUFFIX;
  throw new Failure(`A project's name ends in ${PROJECT_SUFFIX}; to write an audio file, use export ${quote(name)}`);
}

function faultsOf({ work }: Editor): string | undefined {
  return work.usedSources.flatMap(({ file }) => file.fault ?? []).join('. ') || undefined;
}

interface SaveValues {
  readonly path: string | undefined;
  readonly force: boolean;
  readonly withGaps: boolean;
}

/** Returns the project's name, and what the user should know of what is in it. */
async function save(editor: Editor, values: SaveValues, collect: boolean): Promise<[string, string | undefined]> {
  const name = projectName(editor, values.path);
  const { work } = editor;
  if (editor.take) throw new Failure('Recording is going on; stop it first');
  const spare = new Set(work.recordings.spare);
  const gaps = await editor.runJob(collect ? 'Collecting' : 'Saving', (watcher) =>
    work.save({ ...values, name, collect, watcher }),
  );
  // Playback is told where the blocks are now, so that the work folder can let go of them.
  editor.playback.edit(editor.project, []);
  const kept = spareText(work.recordings.spare.filter((path) => !spare.has(path)));
  return [name, [gaps, kept].filter(Boolean).join('. ') || undefined];
}

function prune(editor: Editor, keep: number, takes: boolean, force: boolean): Outcome | string {
  const { work } = editor;
  const { history } = work;
  const dropped = history.states.length - 1 - Math.min(keep, history.index);
  if (dropped === 0 && !(takes && work.recordings.spare.length > 0)) return 'Nothing to prune';
  const changes = count(dropped, 'change');
  if (!force && editor.frontEnd.kind !== 'script') {
    const staying = history.states.slice(Math.max(0, history.index - keep), history.index + 1);
    const reads = recordingsOf(
      [...staying.map(({ project }) => project), ...work.clipboards.values()].flatMap(({ tracks }) => tracks),
    );
    const old = work.usedSources.filter(({ file, copy, path }) => copy && !reads(file) && !isTake(path));
    const audio = old.length > 0 ? `, with the kept audio of ${old.map(({ path }) => basename(path)).join(', ')},` : '';
    const what = `${changes}${audio}${takes ? ' and every take that no step uses' : ''}`;
    throw new NeedsConsent(`Pruning forgets ${what} for good; add --force`, `Forget ${what} for good?`);
  }
  work.prune(keep);
  const spare = takes ? work.recordings.spare.length : 0;
  if (takes) work.recordings.releaseSpare();
  editor.changed();
  const deleted = spare > 0 ? ` and ${count(spare, 'recording')}` : '';
  return `Pruned ${changes}${deleted}, ${history.index} left to undo${work.projectPath ? '; save frees the space in the project' : ''}`;
}

async function collectRendered(editor: Editor, typed: string | undefined, force: boolean): Promise<string> {
  if (typed === undefined) throw new Failure('collect --render needs a name for the copy');
  const name = projectName(editor, typed);
  editor.work.checkMayExport();
  await editor.runJob('Rendering', (watcher) => savePlainCopy(editor, name, force, watcher));
  return `Rendered a copy into ${name}, ${bytesText(bytesUnder(name))}`;
}

function sourceRows({ work }: Editor): Row[] {
  return work.usedSources.map(({ file, path, copy, displaced }) => {
    const state = file.fault ?? (copy ? `kept as ${copy}` : `${displaced ? 'no longer at' : 'read from'} ${path}`);
    return {
      text: `${file.parts ? `${count(file.parts.length, 'file')} from ${file.parts[0].name} on` : basename(path)}\t${state}`,
      run: file.fault || (displaced && !copy) ? 'prompt relink' : undefined,
    };
  });
}

async function projectInfo(editor: Editor): Promise<Outcome> {
  const { work, project, words, frames } = editor;
  const { history } = work;
  const damage = await editor.runJob('Checking', (job) => work.monitor.verify(project, undefined, job));
  const state = work.unsaved ? 'unsaved changes' : work.projectPath ? 'saved' : 'unchanged';
  const folder = (where: string | undefined, none: string): string => {
    const sizeBytes = where ? bytesUnder(where) : 0;
    return sizeBytes > 0 ? `${where}, ${bytesText(sizeBytes)}` : none;
  };
  const { journal } = work;
  const rows: Row[] = [
    { text: `Project\t${folder(work.projectPath, 'not saved yet')}` },
    { text: `Unsaved work\t${folder(journal.id && journal.folder.path, 'none on disk')}` },
    { text: `Audio\t${hertzText(project.sampleRate)}, ${project.format}, ${count(project.tracks.length, 'track')}` },
    { text: `History\t${history.index} to undo, ${history.redoable} to redo`, run: 'history' },
    { text: `Blocks\t${work.blockCount}${damage ? ', some damaged' : ''}` },
    ...(work.usedSources.length > 0 ? [{ text: 'Sources', heading: true }, ...sourceRows(editor)] : []),
    ...work.recordings.spare.map((path) => ({ text: `Kept, unused\t${path}`, run: `import ${quote(path)}` })),
  ];
  const summary = [work.title, state, work.readOnly && 'read-only', `${words.length(frames)} long`];
  return { words: summary.filter(Boolean).join(', '), list: { rows }, warning: damage };
}

const target = optional(path, `the project's folder, NAME${PROJECT_SUFFIX}`);
const replace = flag('replace another project of that name');
const withGaps = flag('go on even though some of the audio is missing');

export const project: Family = {
  name: 'Project',
  settings: [workFolder],
  commands: [
    command({
      name: 'save',
      help: 'Save the project with its history, or save it under a new name',
      params: { path: target, force: replace, withGaps },
      async run(editor, values) {
        const [name, warning] = await save(editor, values, false);
        return { words: `Saved ${name}`, warning };
      },
    }),
    command({
      name: 'collect',
      help: 'Save the project with a copy of every recording that it reads, so that it needs no other file',
      params: {
        path: target,
        force: replace,
        withGaps,
        render: flag('save a copy of plain audio, with every effect computed and no history'),
      },
      async run(editor, values) {
        if (values.render) return collectRendered(editor, values.path, values.force);
        const [name, warning] = await save(editor, values, true);
        const { sources, projectPath = name } = editor.work;
        const size = bytesText(bytesUnder(projectPath));
        return { words: `Collected ${count(sources.length, 'recording')} into ${name}, now ${size}`, warning };
      },
    }),
    command({
      name: 'project info',
      help: 'Say where the project and its sources are and how they stand, and check its blocks',
      run: projectInfo,
    }),
    command({
      name: 'relink',
      help: 'Say where a source that has moved or changed is now',
      params: {
        path: optional(path, 'the file, or a folder to look in; where it was, if left out'),
        source: option(text, 'the name of the source; any that is missing or changed, if left out'),
        force: flag('accept a file whose audio differs'),
      },
      async run(editor, request) {
        const paths = await storageJob(editor, 'Relinking', (watcher) =>
          editor.work.recordings.relink(request, watcher),
        );
        editor.playback.edit(editor.project, []);
        editor.move({});
        return {
          words: `Relinked ${paths.length === 1 ? paths[0] : count(paths.length, 'source')}`,
          warning: faultsOf(editor),
        };
      },
    }),
    command({
      name: 'takeover',
      help: 'Take this work from the editor that holds it, and go on where that one was',
      async run(editor) {
        const { work, job } = editor;
        if (job) throw new Busy(`${job.label} is still going on`);
        if (editor.take) throw new Failure('Recording is going on; stop it first');
        if (work.readOnly) editor.playback.stop();
        const { warnings } = await editor.runJob('Taking over', () => work.takeOver());
        editor.move(restoredPlace(work.place));
        return {
          words: `Took over ${work.title}, ${count(work.history.index, 'change')} to undo`,
          warning: warnings.join('. ') || undefined,
        };
      },
    }),
    command({
      name: 'resume',
      help: 'Take up the unsaved work that this recording had under another name or in another folder',
      async run(editor) {
        const { work } = editor;
        editor.playback.stop();
        const wasUnsaved = work.unsaved;
        const { greeting, warnings } = await storageJob(editor, 'Resuming', () => work.resumeMoved());
        editor.move(restoredPlace(work.place));
        editor.service(TakeControl).resume();
        const aside = wasUnsaved ? ['The changes made here are set aside; trimbin work lists them'] : [];
        const lines = [...aside, ...warnings, ...editor.service(FileWarnings).opened()];
        return { words: greeting ?? `Opened ${work.title}`, warning: lines.join('. ') || undefined };
      },
    }),
    command({
      name: 'history prune',
      help: 'Forget old changes and what could be redone, to free the space that they hold',
      params: {
        keep: optional(integer(0), 'how many changes can still be undone', '0'),
        takes: flag('also delete the takes and other kept recordings that no step uses'),
        force: flag('do not ask'),
      },
      run(editor, { keep, takes, force }) {
        editor.checkEditable();
        const { index } = editor.work.history;
        return editor.withSteps(Math.max(0, index - keep), index, () => prune(editor, keep, takes, force));
      },
    }),
  ],
};
