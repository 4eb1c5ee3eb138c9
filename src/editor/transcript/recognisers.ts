// The programs on this machine that can write down speech, and how each is called.

import { readdirSync, realpathSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { attempt, expandHome, Failure, findProgram } from '../../system/index.ts';
import type { Setting, Settings } from '../settings.ts';
import { path, text } from '../values/values.ts';

/** In `args`, `{in}` is a WAV file of 16 kHz, and `{dir}` a folder for what it writes. */
export interface Recogniser {
  readonly name: string;
  readonly program: string;
  readonly args: readonly string[];
  /** Why a better one was passed over. */
  readonly note?: string;
}

interface Wishes {
  readonly model: string;
  readonly language: string;
}

export const recogniser: Setting<string> = {
  name: 'recogniser',
  help: 'What transcribe runs: whisper.cpp, whisper, pocketsphinx, the first of them that is there, or a command with {in} and {out} or {dir}',
  type: { ...text, choices: () => ['auto', ...Object.keys(KNOWN)] },
  fallback: 'auto',
};

export const recogniserModel: Setting<string> = {
  name: 'recogniser-model',
  help: "The model file of whisper.cpp (.bin) or Whisper (.pt); auto is the largest in that program's usual folders",
  type: path,
  fallback: 'auto',
};

export const recogniserLanguage: Setting<string> = {
  name: 'recogniser-language',
  help: 'The language that whisper.cpp or Whisper is to hear, such as en or de',
  type: {
    name: 'LANGUAGE',
    parse(typed) {
      if (/^[a-z]+$/i.test(typed)) return typed.toLowerCase();
      throw new Failure(`${typed} is not a language, such as auto, en or de`);
    },
  },
  fallback: 'auto',
};

/** The file that the setting names if it has the right ending, or else the largest model in some folders. */
function modelIn(folders: readonly string[], pattern: RegExp, ending: string, { model }: Wishes): string | undefined {
  const sizeOf = (file: string): number => statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  if (model !== 'auto') {
    if (attempt(model, () => statSync(model)).isFile() && model.endsWith('.pt') === (ending === '.pt'))
      return realpathSync(model);
    return undefined;
  }
  const files = folders.flatMap((folder) => {
    try {
      return readdirSync(folder).flatMap((name) => (pattern.test(name) ? join(folder, name) : []));
    } catch {
      return [];
    }
  });
  return files.sort((a, b) => sizeOf(b) - sizeOf(a))[0];
}

const userCache = (): string => process.env.XDG_CACHE_HOME || expandHome('~/.cache');

/** Each gives the recogniser, or what it lacks if it is installed, or nothing. */
const KNOWN: Record<string, (wishes: Wishes) => Omit<Recogniser, 'name'> | string | undefined> = {
  'whisper.cpp'(wishes) {
    const program = findProgram('whisper-cli') ?? findProgram('whisper-cpp');
    if (!program) return undefined;
    const home = dirname(realpathSync(program));
    const beside = ['../../models', '../share/whisper.cpp', '../share/whisper-cpp'].map((path) => join(home, path));
    const folders = [...beside, join(userCache(), 'whisper.cpp'), expandHome('~/.local/share/whisper.cpp')];
    const model = modelIn(folders, /^ggml-(?!silero).*\.bin$/, '.bin', wishes);
    if (!model) return 'whisper.cpp has no model, so set recogniser-model to a ggml .bin file';
    const threads = String(Math.min(8, availableParallelism()));
    const output = ['--output-json-full', '--output-file', join('{dir}', 'words'), '--print-progress'];
    return { program, args: ['-m', model, '-l', wishes.language, '-t', threads, ...output, '-f', '{in}'] };
  },
  whisper(wishes) {
    const program = findProgram('whisper');
    if (!program) return undefined;
    // Given the name of a model it would download that, so it gets a path.
    const model = modelIn([join(userCache(), 'whisper')], /\.pt$/, '.pt', wishes);
    if (!model) return 'Whisper has no model, so set recogniser-model to a .pt file';
    const language = wishes.language === 'auto' ? [] : ['--language', wishes.language];
    const output = [
      '--word_timestamps',
      'True',
      '--output_format',
      'json',
      '--output_dir',
      '{dir}',
      '--verbose',
      'False',
    ];
    return { program, args: ['{in}', '--model', model, ...language, ...output] };
  },
  pocketsphinx() {
    const [old, program] = [findProgram('pocketsphinx_continuous'), findProgram('pocketsphinx')];
    if (program) return { program, args: ['live', '{in}'] };
    // If speech can end and start again within one of its reads of 128 ms, it puts a whole phrase seconds late.
    return old && { program: old, args: ['-infile', '{in}', '-time', 'yes', '-vad_startspeech', '14'] };
  },
};

/** A command as words, with no shell. Quotes keep spaces in a word. */
function ownCommand(line: string): Recogniser {
  const words = (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'),
  );
  const [program, ...args] = words.map(expandHome);
  return { name: basename(program), program, args };
}

/** It fails with what to install. */
export function findRecogniser(settings: Settings): Recogniser {
  const chosen = settings.get(recogniser).trim() || 'auto';
  if (chosen !== 'auto' && !Object.hasOwn(KNOWN, chosen)) return ownCommand(chosen);
  const wishes = { model: settings.get(recogniserModel), language: settings.get(recogniserLanguage) };
  let note: string | undefined;
  for (const name of chosen === 'auto' ? Object.keys(KNOWN) : [chosen]) {
    const found = KNOWN[name](wishes);
    if (typeof found === 'object') return { name, ...found, note };
    note ??= found;
  }
  const install = 'Install whisper.cpp, or openai-whisper, or the packages pocketsphinx and pocketsphinx-en-us';
  throw new Failure(
    note ?? (chosen === 'auto' ? `No recogniser is on this machine. ${install}` : `${chosen} is not installed`),
  );
}
