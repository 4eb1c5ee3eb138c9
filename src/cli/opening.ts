// Opens an editor from a subcommand's operands and flags.

import { fstatSync } from 'node:fs';
import { applySettings, type Config, execute, quote, readConfig, SETTINGS, statementsOf } from '../commands/index.ts';
import { Editor, FileWarnings, Following, finishDecoding, hertzText } from '../editor/index.ts';
import { isDecodedCopy, SAMPLE_FORMATS } from '../formats/index.ts';
import { dismissAbsentEditors } from '../link/editor/index.ts';
import { emptyProject, type Project } from '../project/index.ts';
import { type OpenRequest, Work } from '../storage/index.ts';
import { causeOf } from '../system/index.ts';
import { RAW_FLAGS, rawShapeOf, shapeOf } from './raw-flags.ts';
import { isFresh } from './recording.ts';
import { SEQUENCE_FLAGS, sequenceOrderOf } from './sequence-flags.ts';
import { type Flag, type FlagValues, flagValue, WrongCall } from './subcommand.ts';

/** The flags of every subcommand that opens an editor. */
export const OPENING_FLAGS = {
  'read-only': { help: 'Change nothing, and write nothing but the peak cache' },
  fresh: { help: 'Set unsaved work aside and start from the files' },
  follow: { help: 'Keep up with a file that another program is still writing' },
  ...SEQUENCE_FLAGS,
  ...RAW_FLAGS,
  'cache-memory': { value: 'SIZE', help: "The most memory for one recording's peaks, such as 16MB or 0" },
  'cache-disk': { value: 'SIZE', help: 'The most disk for all peak files; at 0 none is read or written' },
} as const satisfies Record<string, Flag>;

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
  for (const path of editor.work.pendingImports.splice(0)) {
    const { track, cursor } = editor.place;
    editor.move({ cursor: 0 });
    const [statement] = statementsOf(`import ${quote(path)}`);
    const { warning } = await execute(editor, statement);
    editor.move({ track, cursor });
    if (warning) warnings.push(warning);
    const { sampleRate } = editor.project;
    if ((editor.work.sources.at(-1)?.sampleRate ?? 0) > sampleRate)
      warnings.push(`${path}: converted down to ${hertzText(sampleRate)}, the rate of the first file`);
  }
  return warnings;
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
  const cacheDisk = flags['cache-disk'] ?? config.entries.find(({ path }) => path.at(-1) === 'cache-disk')?.text;
  const uncached = Number.parseFloat(cacheDisk ?? '') === 0;
  const editor = new Editor(await Work.open({ ...request, ...shape, readOnly, fresh, uncached }));
  try {
    const warnings = [...editor.work.warnings, ...config.mistakes, ...applySettings(editor, config)];
    for (const setting of SETTINGS) {
      const { name } = setting;
      const text = name === 'cache-memory' || name === 'cache-disk' ? flags[name] : undefined;
      if (text !== undefined) flagValue(name, () => editor.settings.set(setting, text));
    }
    if (sequence === 'by clock' && !editor.work.greeting)
      editor.move({ view: { ...editor.place.view, timeOfDay: true } });
    const otherParts = follow || request.isOneOfMany ? undefined : editor.work.otherParts;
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
