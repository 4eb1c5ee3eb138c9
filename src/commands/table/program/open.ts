import { readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { count, type Outcome, path, type Row } from '../../../editor/index.ts';
import { attempt, Failure } from '../../../system/index.ts';
import { type Command, command, optional } from '../../language/command.ts';
import { quote } from '../../language/statements.ts';
import { leaveAnyway, leaving } from './leaving.ts';

/** Only the order of the list goes by names. Any file can be chosen, and is judged by what it holds. */
const LIKELY_AUDIO =
  /\.(trimbin|wav|wave|bwf|rf64|w64|aiff?|aifc|flac|mp3|ogg|oga|opus|m4[ab]|aac|caf|mp4|mkv|mov|webm)$/i;

function listing(folder: string): Outcome {
  const entries = attempt(folder, () => readdirSync(folder, { withFileTypes: true })).filter(
    ({ name }) => !name.startsWith('.'),
  );
  const ranked = entries.map((entry) => ({
    name: entry.name,
    rank: LIKELY_AUDIO.test(entry.name) ? 0 : entry.isDirectory() ? 1 : 2,
  }));
  const order = new Intl.Collator('en', { numeric: true }).compare;
  ranked.sort((a, b) => a.rank - b.rank || order(a.name, b.name));
  const rows = ranked.flatMap(({ name, rank }, index): Row[] => [
    ...(rank === ranked[index - 1]?.rank
      ? []
      : [{ text: ['Recordings and projects', 'Folders', 'Other files'][rank], heading: true }]),
    { text: rank === 1 ? `${name}/` : name, run: `open ${quote(join(folder, name))}` },
  ]);
  const recordings = count(ranked.filter(({ rank }) => rank === 0).length, 'recording');
  const up = { text: 'Up a folder', run: `open ${quote(dirname(folder))}` };
  return {
    words: `Open from ${folder}, ${recordings}`,
    list: { rows: [up, ...rows], current: rows.length > 0 ? 2 : 0 },
  };
}

export const open: Command = command({
  name: 'open',
  help: 'Leave this work, which is kept, for another file or project; with a folder, pick from it',
  params: { path: optional(path, 'a file, project or folder', '.'), force: leaveAnyway },
  run(editor, { path, force }) {
    const folder = attempt(path, () => statSync(path)).isDirectory() && !/\.trimbin\/*$/.test(path);
    if (folder) return listing(resolve(path));
    if (editor.frontEnd.kind === 'script')
      throw new Failure('A script cannot open other work; name the file on the command line, or import it');
    return leaving(editor, force, { words: `Opening ${path}`, ask: { type: 'open', path } });
  },
});
