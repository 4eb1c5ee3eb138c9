import { basename } from 'node:path';
import type { Editor } from '../../editor/index.ts';
import {
  Busy,
  bytesText,
  count,
  hertzText,
  integer,
  type Outcome,
  path,
  type Row,
  restoredPlace,
  text,
} from '../../editor/index.ts';
import { PROJECT_SUFFIX } from '../../storage/index.ts';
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

async function save(editor: Editor, typed: string | undefined, force: boolean, collect: boolean): Promise<string> {
  const name = projectName(editor, typed);
  const { work } = editor;
  await storageJob(editor, collect ? 'Collecting' : 'Saving', (watcher) =>
    work.save({ name, force, collect, watcher }),
  );
  // Playback is told where the blocks are now, so that the work folder can let go of them.
  editor.playback.edit(editor.project, []);
  return name;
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
  const { history, store } = work;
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
    { text: `Blocks\t${store.blocks.length}${damage ? ', some damaged' : ''}` },
    ...(work.usedSources.length > 0 ? [{ text: 'Sources', heading: true }, ...sourceRows(editor)] : []),
  ];
  const summary = [work.title, state, work.readOnly && 'read-only', `${words.length(frames)} long`];
  return { words: summary.filter(Boolean).join(', '), list: { rows }, warning: damage };
}

const target = optional(path, `the project's folder, NAME${PROJECT_SUFFIX}`);
const replace = flag('replace another project of that name');

export const project: Family = {
  name: 'Project',
  commands: [
    command({
      name: 'save',
      help: 'Save the project with its history, or save it under a new name',
      params: { path: target, force: replace },
      run: async (editor, { path, force }) => ({
        words: `Saved ${await save(editor, path, force, false)}`,
        warning: faultsOf(editor),
      }),
    }),
    command({
      name: 'collect',
      help: 'Save the project with a copy of every recording that it reads, so that it needs no other file',
      params: { path: target, force: replace },
      async run(editor, { path, force }) {
        const name = await save(editor, path, force, true);
        const { sources, projectPath = name } = editor.work;
        return `Collected ${count(sources.length, 'recording')} into ${name}, now ${bytesText(bytesUnder(projectPath))}`;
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
        const paths = await storageJob(editor, 'Relinking', (watcher) => editor.work.relink(request, watcher));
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
      name: 'history prune',
      help: 'Forget old changes and what could be redone, to free the space that they hold',
      params: { keep: optional(integer(0), 'how many changes can still be undone', '0'), force: flag('do not ask') },
      run(editor, { keep, force }) {
        editor.checkEditable();
        const { work } = editor;
        const { history } = work;
        const dropped = history.states.length - 1 - Math.min(keep, history.index);
        if (dropped === 0) return 'Nothing to prune';
        const changes = count(dropped, 'change');
        if (!force && editor.frontEnd.kind !== 'script') {
          throw new NeedsConsent(`Pruning forgets ${changes} for good; add --force`, `Forget ${changes} for good?`);
        }
        work.prune(keep);
        editor.changed();
        return `Pruned ${changes}, ${history.index} left to undo${work.projectPath ? '; save frees the space in the project' : ''}`;
      },
    }),
  ],
};
