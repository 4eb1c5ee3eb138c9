import { spawnSync } from 'node:child_process';

/**
 * For `it.skipIf`: whether any of these system programs is missing. It prints a note if so.
 * With TRIMBIN_NO_SKIPS set, as in CI, a missing one is an error.
 */
export function lacks(...programs) {
  const missing = programs.filter((program) => spawnSync('sh', ['-c', 'command -v "$0"', program]).status !== 0);
  if (missing.length === 0) return false;
  if (process.env.TRIMBIN_NO_SKIPS) throw new Error(`Tests need ${missing.join(' and ')}`);
  console.warn(`Skipping tests that need ${missing.join(' and ')}`);
  return true;
}

/** Runs a program that must succeed, and returns its output as bytes. */
export function output(program, ...args) {
  const { status, stdout, stderr } = spawnSync(program, args.map(String), { maxBuffer: 2 ** 30 });
  if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
  return stdout;
}

/** The interleaved samples of any audio file, as ffmpeg reads them. */
export function ffmpegSamples(path) {
  const bytes = output('ffmpeg', '-v', 'error', '-i', path, '-f', 'f64le', '-');
  return new Float64Array(Uint8Array.from(bytes).buffer);
}

/** Of the builds for other machines that tests take from the npm registry. */
export const NODE_VERSION = '20.20.2';
