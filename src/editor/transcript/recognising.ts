// Hands a range of a track to a recogniser, and reads what it wrote.

import { closeSync, openSync, readdirSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { Grounds, LoadedTranscript } from '../../analysis/index.ts';
import { loadTranscript, writeSpeech } from '../../analysis/index.ts';
import { sphinxSeconds } from '../../formats/transcripts/index.ts';
import type { Watcher } from '../../system/index.ts';
import { Failure, readAt } from '../../system/index.ts';
import { during } from '../effects/context.ts';
import { runExternalProgram, withExchangeFolder } from '../effects/external-program.ts';
import type { Recogniser } from './recognisers.ts';

const TAIL_BYTES = 400;
/** A program may write every format that it has. The first of these is read, and else what it printed. */
const BEST_ENDINGS = ['.json', '.vtt', '.srt'];

function tailOf(path: string): string {
  const size = statSync(path, { throwIfNoEntry: false })?.size;
  if (!size) return '';
  const [fd, bytes] = [openSync(path, 'r'), Buffer.alloc(Math.min(size, TAIL_BYTES))];
  try {
    readAt(fd, bytes, size - bytes.length);
    return bytes.toString('latin1');
  } finally {
    closeSync(fd);
  }
}

export function recognise(
  { name, program, args }: Recogniser,
  grounds: Grounds,
  watcher: Watcher,
): Promise<LoadedTranscript> {
  const { range, sampleRate } = grounds;
  const part = (from: number, to: number): Watcher => during({ watcher }, from, to).watcher;
  return withExchangeFolder(async (folder) => {
    const files = { input: join(folder, 'speech.wav'), output: join(folder, 'printed') };
    await writeSpeech({ ...grounds, path: files.input }, part(0, 0.02));
    // Both Whispers say a percentage, and pocketsphinx prints times.
    const shareOf = (said: string): number => {
      const percent = [...said.matchAll(/(\d+)%/g)].at(-1)?.[1];
      const seconds = sphinxSeconds(tailOf(files.output));
      return seconds === undefined ? Number(percent ?? 0) / 100 : (seconds * sampleRate) / (range.to - range.from);
    };
    const filled = args.map((arg) => arg.replaceAll('{dir}', () => folder));
    const said = await runExternalProgram(program, filled, files, part(0.02, 0.98), shareOf);
    const names = readdirSync(folder);
    const [written] = BEST_ENDINGS.flatMap((ending) => names.filter((one) => extname(one) === ending));
    // Both Whispers end with status 0 after some failures.
    if (!written && (args.some((arg) => arg.includes('{dir}')) || !names.includes('printed'))) {
      throw new Failure(`${name} wrote no transcript${said}`);
    }
    const path = written ? join(folder, written) : files.output;
    return loadTranscript({ ...grounds, path, name: `What ${name} wrote` }, part(0.98, 1));
  });
}
