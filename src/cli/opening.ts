// Opens an editor from a subcommand's operands and flags.

import { fstatSync } from 'node:fs';
import { type Config, readConfig } from '../commands/index.ts';
import { cacheDisk, cacheMemory, Editor, FileWarnings, Following, finishDecoding } from '../editor/index.ts';
import { isDecodedCopy, SAMPLE_FORMATS } from '../formats/index.ts';
import { dismissAbsentEditors } from '../link/editor/index.ts';
import { emptyProject, type Project } from '../project/index.ts';
import { type OpenRequest, Work } from '../storage/index.ts';
import { causeOf } from '../system/index.ts';
import type { OPENING_FLAGS } from './opening-flags.ts';
import { rawShapeOf, shapeOf } from './raw-flags.ts';
import { isFresh } from './recording.ts';
import { sequenceOrderOf } from './sequence-flags.ts';
import { type FlagValues, flagValue, WrongCall } from './subcommand.ts';

type Flags = FlagValues<typeof OPENING_FLAGS>;

export interface Opened {
  readonly editor: Editor;
  readonly config: Config;
  readonly warnings: string[];
  /** Present while audio has yet to be decoded or converted. It says whether all of it arrived. */
  readonly arrival?: Promise<boolean>;
}

/** With no file, the flags that would describe a raw one describe the new project. */
function blankOf(flags: Flags): Project {
  const { sampleRate, channels, format: typed } = shapeOf(flags);
  const format = SAMPLE_FORMATS.find((name) => name === typed?.toLowerCase());
  if (typed !== undefined && !format)
    throw new WrongCall(`--format: ${typed} is not one of ${SAMPLE_FORMATS.join(', ')}`);
  return emptyProject(sampleRate, channels, format);
}

/** What is left to do once the files are open. Returns its warnings. */
async function completeOpening(editor: Editor): Promise<string[]> {
  const warnings = await finishDecoding(editor);
  if (editor.work.pendingImports.length === 0) return warnings;
  return [...warnings, ...(await (await import('./opening-commands.ts')).importPending(editor))];
}

/**
 * Opens files or a project, with the user's settings. A script gets them whole. Any other editor comes back at once,
 * and what has yet to be decoded or converted arrives in a job.
 */
export async function openEditor(
  request: OpenRequest & { readonly isOneOfMany?: boolean },
  flags: Flags,
): Promise<Opened> {
  const { 'read-only': readOnly, fresh, follow } = flags;
  const blank = request.paths.length === 0;
  if (blank && follow) throw new WrongCall('--follow needs a file');
  const sequence = sequenceOrderOf(flags);
  if (blank && sequence) throw new WrongCall('--sequence needs files or a folder');
  const shape = blank ? { blank: request.blank ?? blankOf(flags) } : { raw: rawShapeOf(flags), follow, sequence };
  const [config] = await Promise.all([readConfig(), readOnly || dismissAbsentEditors(request.paths)]);
  const diskLimit = flags['cache-disk'] ?? config.entries.find(({ path }) => path.at(-1) === 'cache-disk')?.text;
  const uncached = Number.parseFloat(diskLimit ?? '') === 0;
  const editor = new Editor(await Work.open({ ...request, ...shape, readOnly, fresh, uncached }));
  try {
    const warnings = [...editor.work.warnings, ...config.mistakes];
    if (config.entries.some(({ path }) => path[0] !== 'keys'))
      warnings.push(...(await import('./opening-commands.ts')).applySettings(editor, config));
    for (const [name, setting] of [
      ['cache-memory', cacheMemory],
      ['cache-disk', cacheDisk],
    ] as const) {
      const text = flags[name];
      if (text !== undefined) flagValue(name, () => editor.settings.set(setting, text));
    }
    if (sequence === 'by clock' && !editor.work.greeting)
      editor.move({ view: { ...editor.place.view, timeOfDay: true } });
    const otherParts = follow || request.isOneOfMany ? undefined : editor.work.recordings.otherParts;
    if (otherParts) warnings.push(otherParts);
    if (follow) {
      try {
        editor.service(Following).start(!request.script);
      } catch (error) {
        warnings.push(causeOf(error));
      }
    } else if (!request.script) {
      const live = editor.work.sources.find(
        (file) =>
          file.warnings.length > 0 &&
          !isDecodedCopy(file) &&
          file.fd >= 0 &&
          !file.fault &&
          isFresh(fstatSync(file.fd).mtimeMs),
      );
      if (live) warnings.push(`${live.path} may still be being written; the command follow keeps up with it`);
    }
    warnings.push(...editor.service(FileWarnings).opened());
    if (request.script) return { editor, config, warnings: [...warnings, ...(await completeOpening(editor))] };

    // A front end that has started hears the notice, and one that has not finds the line among the warnings.
    const warn = (cause: unknown): void => {
      warnings.push(causeOf(cause));
      editor.warn(cause);
    };
    const imports = editor.work.pendingImports.length > 0;
    const completion = completeOpening(editor);
    completion.then((late) => late.forEach(warn), warn);
    const arrival = completion.then(
      () => true,
      () => false,
    );
    return { editor, config, warnings, arrival: imports || editor.job ? arrival : undefined };
  } catch (error) {
    editor.close();
    throw error;
  }
}
