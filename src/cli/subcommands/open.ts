import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { preferences } from '../../editor/index.ts';
import { joinLink, takeBookmark } from '../../link/editor/index.ts';
import {
  cacheFolder,
  causeOf,
  didYouMean,
  Failure,
  printable,
  quickTerminalSize,
  wantsScreenReader,
} from '../../system/index.ts';
import { runSession } from '../../tui/index.ts';
import { demoFile } from '../demo.ts';
import { type Opened, openEditor } from '../opening.ts';
import { OPENING_FLAGS } from '../opening-flags.ts';
import { subcommand, WrongCall } from '../subcommand.ts';
import { SUBCOMMANDS } from '../subcommands.ts';

/** The tutorial starts afresh each time, and leaves nothing. */
function tutorialFile(): string {
  const folder = mkdtempSync(join(tmpdir(), 'trimbin-tutorial-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return demoFile(folder);
}

/** A first word that is no file, but nearly a subcommand, was meant as one. */
function checkNoTypo([first = '']: readonly string[]): void {
  if (!/^[a-z]+$/.test(first) || existsSync(first)) return;
  const hint = didYouMean(first, SUBCOMMANDS.slice(1)) || (first === 'help' && '; did you mean --help?');
  if (hint) throw new WrongCall(`${first} is neither a file nor a subcommand${hint}`);
}

function farewell(line: string): void {
  process.stdout.on('error', () => {}).write(`${printable(line)}\n`);
}

export default subcommand({
  operands: '[FILE…|PROJECT]',
  help: 'Edit recordings, each as a track, or a project. With no file, pick one.',
  flags: {
    ...OPENING_FLAGS,
    'screen-reader': { help: 'Plain lines in place of the full screen' },
    ascii: { help: 'Draw with ASCII in place of braille' },
    demo: { help: 'Open a generated sample' },
    tutorial: { help: 'Learn the editor in five minutes' },
    version: { short: 'V', help: 'Print the version' },
  },
  async run(operands, flags) {
    const tutorial = flags.tutorial ?? false;
    if ((tutorial || flags.demo) && operands.length > 0)
      throw new WrongCall(`--${tutorial ? 'tutorial' : 'demo'} takes no file`);
    checkNoTypo(operands);
    const bookmark = takeBookmark();
    const named = bookmark ? [...bookmark.paths] : flags.demo ? [demoFile(cacheFolder())] : operands;
    const paths = tutorial ? [tutorialFile()] : named;
    const open = (files: string[]): Promise<Opened> =>
      openEditor({ paths: files, script: tutorial && files === paths, drawsFirst: true }, flags);

    let [current, opened] = [paths, await open(paths)];
    for (let first = true; ; first = false) {
      const { editor } = opened;
      const { settings, work } = editor;
      if (flags['screen-reader'] || wantsScreenReader()) {
        settings.set(preferences.screenReader, 'on');
      }
      if (flags.ascii) settings.set(preferences.characters, 'ascii');
      const terminalSize = first && !settings.get(preferences.screenReader) ? quickTerminalSize() : undefined;
      if (!terminalSize && !settings.get(preferences.screenReader) && !(process.stdin.isTTY && process.stdout.isTTY)) {
        editor.close();
        throw new Failure('The editor needs a terminal: use ssh -t, or trimbin edit for scripts');
      }
      const picks = current.length === 0 && !work.greeting && (first || opened.warnings.length > 0);
      const leaveLink = joinLink(editor, first ? bookmark : undefined);
      const next = await runSession(
        { ...opened, terminalSize, tutorial: tutorial && first, first: picks ? 'open' : undefined },
        farewell,
      );
      leaveLink();
      if (next === undefined) return 0;
      try {
        [current, opened] = [[next], await open([next])];
      } catch (error) {
        opened = await open(current);
        opened.warnings.push(causeOf(error));
      }
    }
  },
});
