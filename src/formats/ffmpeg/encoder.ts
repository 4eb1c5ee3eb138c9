import type { ChildProcess, IOType } from 'node:child_process';
import type { Writable } from 'node:stream';
import { Failure } from '../../system/index.ts';
import type { NewFile } from '../writing/new-file.ts';
import type { Sink } from '../writing/sink.ts';
import { isInstalled, start } from './program.ts';

/** A failed write to ffmpeg means that it has ended, and its own words say why. */
export function quietly(stream: unknown): Writable {
  return (stream as Writable).on('error', () => {});
}

export function needFfmpeg({ name, container }: NewFile): void {
  if (!isInstalled('ffmpeg')) throw new Failure(`Cannot write ${name}: install ffmpeg to write ${container}`);
}

/** Starts ffmpeg with a file's samples as its first input. `more` are its descriptors from 3 on. */
export function startEncoder(
  file: NewFile,
  args: readonly string[],
  stdout: IOType,
  ...more: (IOType | number)[]
): Sink & { readonly child: ChildProcess } {
  needFfmpeg(file);
  const samples = ['-f', `${file.encoding}le`, '-ar', `${file.sampleRate}`, '-ac', `${file.channels}`, '-i', 'pipe:0'];
  const { child, ended } = start('ffmpeg', [...samples, ...args], ['pipe', stdout, 'pipe', ...more]);
  const input = quietly(child.stdin);
  const failure = async (): Promise<Failure> => {
    const { complaint } = await ended;
    const cause = /No space left/.test(complaint)
      ? 'the disk is full'
      : `ffmpeg failed: ${complaint || 'it gave no reason'}`;
    return new Failure(`Cannot write ${file.name}: ${cause}`);
  };
  return {
    child,
    async write(bytes) {
      if (await new Promise((resolve) => input.write(bytes, resolve))) throw await failure();
    },
    async finish() {
      input.end();
      // Some versions of ffmpeg report a failed write and still exit with success.
      const { succeeded, complaint } = await ended;
      if (!succeeded || complaint) throw await failure();
    },
    async close() {
      child.kill('SIGKILL');
      await ended;
    },
  };
}
