import { bytesText, count } from '../../editor/index.ts';
import {
  caches,
  callFor,
  realPathOf,
  removeCache,
  removeWork,
  restoreWork,
  type StoredWork,
  storedWork,
} from '../../storage/index.ts';
import { didYouMean, Failure, printable } from '../../system/index.ts';
import { complain, subcommand, WrongCall } from '../subcommand.ts';

const DAY_MS = 86_400_000;
const KINDS = {
  unsaved: 'unsaved work on',
  takes: 'the takes in',
  'undo only': 'the history of',
  'set aside': 'set-aside work on',
} as const;

function say(...columns: string[]): void {
  process.stdout.write(`${columns.map(printable).join('  ').trimEnd()}\n`);
}

function subjectOf({ paths, kind, folder }: StoredWork): string {
  if (kind === 'takes') return folder.takes;
  return paths ? paths.join(', ') || 'untitled' : 'unknown files';
}

function timeText(time: Date): string {
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16).replace('T', ' ');
}

function list(): number {
  // An editor that only looks at a project holds a folder with nothing in it but its lock.
  const all = storedWork().filter(({ kind, holder }) => kind !== 'leftover' || !holder);
  const width = Math.max(...all.map(({ id }) => id.length));
  for (const one of all) {
    const { id, kind, changed, sizeBytes, holder, recording = '' } = one;
    const open = holder ? `open in ${holder}` : recording;
    say(id.padEnd(width), kind.padEnd(9), timeText(changed), bytesText(sizeBytes).padStart(9), subjectOf(one), open);
  }
  if (all.length === 0) say('No unsaved work');
  say(
    `Caches: ${caches()
      .map(({ name, sizeBytes }) => `${name} ${bytesText(sizeBytes)}`)
      .join(', ')}`,
  );
  return 0;
}

/** The work that an id or a file's path names, the latest first. */
function named(name: string, among: StoredWork[], what: string): StoredWork[] {
  const found = among.filter(
    ({ id, paths, folder }) => id === name || paths?.includes(realPathOf(name)) || folder.isOf(name),
  );
  if (found.length === 0)
    throw new Failure(`${name}: there is no ${what} of that file or id; trimbin work lists it all`);
  return found;
}

function clean(names: string[], kinds: readonly StoredWork['kind'][], days: number | undefined): number {
  const stored = storedWork();
  const isOld = ({ changed }: StoredWork): boolean =>
    days !== undefined && Date.now() - changed.getTime() >= days * DAY_MS;
  const chosen =
    names.length > 0
      ? [...new Set(names.flatMap((name) => named(name, stored, 'work')))]
      : stored.filter((one) => (one.kind === 'leftover' ? !one.holder : kinds.includes(one.kind) || isOld(one)));
  let freedBytes = 0;
  for (const one of chosen) {
    if (one.holder || one.recording) {
      complain(`${subjectOf(one)}: left alone, because ${one.recording ?? `it is open in ${one.holder}`}`);
      continue;
    }
    removeWork(one);
    freedBytes += one.sizeBytes;
    if (one.kind !== 'leftover')
      say(
        `Removed ${KINDS[one.kind]} ${subjectOf(one)}${one.takes > 0 && one.kind !== 'takes' ? `, with ${count(one.takes, 'take')}` : ''}`,
      );
  }
  for (const cache of names.length > 0 ? [] : caches()) {
    removeCache(cache);
    freedBytes += cache.sizeBytes;
  }
  const stays = names.length === 0 && stored.some((one) => !chosen.includes(one) && one.kind !== 'leftover');
  say(`Freed ${bytesText(freedBytes)}${stays ? '; unsaved work stays unless it is named, or --all is given' : ''}`);
  return chosen.some(({ holder, recording }) => holder ?? recording) ? 1 : 0;
}

function restore(names: string[]): number {
  if (names.length !== 1) throw new WrongCall('work restore needs one file or id');
  const aside = storedWork().filter(({ kind }) => kind === 'set aside');
  const [one] = named(names[0], aside, 'set-aside work');
  const swapped = restoreWork(one) ? '; the work that was there is set aside' : '';
  say(
    `Restored the work on ${subjectOf(one)}${swapped}${one.paths ? `; ${callFor(one.paths, one.sequence)} resumes it` : ''}`,
  );
  return 0;
}

export default subcommand({
  operands: '[list | clean [FILE|ID…] | restore FILE|ID]',
  help: 'List unsaved work and caches, clean the caches or the work named, or restore what --fresh set aside',
  flags: {
    'undo-only': { help: 'With clean: also remove histories, and the old audio in them, that have nothing unsaved' },
    'set-aside': { help: 'With clean: also remove all work that was set aside' },
    'older-than': { value: 'DAYS', help: 'With clean: also remove work that has not changed for so long' },
    all: { help: 'With clean: also remove all unsaved work that no editor has open' },
  },
  run([action = 'list', ...names], { all, 'undo-only': undoOnly, 'set-aside': aside, 'older-than': age }) {
    const actions = ['list', 'clean', 'restore'];
    if (!actions.includes(action)) {
      throw new WrongCall(
        `Unknown action ${action}${didYouMean(action, actions) || '; work goes on with list, clean or restore'}`,
      );
    }
    if ((all || undoOnly || aside || age !== undefined) && (action !== 'clean' || names.length > 0)) {
      throw new WrongCall('--all, --undo-only, --set-aside and --older-than go with clean, in place of names');
    }
    if (age !== undefined && !/^\d+(\.\d+)?$/.test(age))
      throw new WrongCall(`--older-than: ${age} is not a number of days`);
    const asked = { unsaved: all, takes: all, 'undo only': all || undoOnly, 'set aside': all || aside };
    const kinds = (Object.keys(KINDS) as (keyof typeof KINDS)[]).filter((kind) => asked[kind]);
    if (action === 'clean') return clean(names, kinds, age === undefined ? undefined : Number(age));
    if (action === 'restore') return restore(names);
    if (names.length > 0) throw new WrongCall(`${names[0]} is one word too many for work list`);
    return list();
  },
});
