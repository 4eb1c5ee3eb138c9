import { dirname } from 'node:path';
import { frameBytes } from '../../formats/index.ts';
import { checkRoom, realPathOf } from '../../system/index.ts';
import type { ExportFile } from './export-file.ts';

/** Lossless codecs seldom do better on a recording. On silence they do, so they are only refused far past it. */
const LEAST_LOSSLESS_SHARE = 0.1;

function bytesOf({ project, range, output }: ExportFile): number {
  const seconds = (range.to - range.from) / project.sampleRate;
  if (output.bitsPerSecond) return (seconds * output.bitsPerSecond) / 8;
  return seconds * output.sampleRate * frameBytes(output) * (output.container === 'flac' ? LEAST_LOSSLESS_SHARE : 1);
}

/** Fails if the files cannot fit. Those that they replace stay until the end, and so free nothing. */
export function checkRoomFor(parts: readonly ExportFile[]): void {
  const files = parts.filter(({ path }) => path !== '-');
  if (files.length === 0) return;
  const bytes = files.reduce((sum, part) => sum + bytesOf(part), 0);
  checkRoom('the export', bytes, dirname(realPathOf(files[0].path)), 'give it a path on another disk');
}
