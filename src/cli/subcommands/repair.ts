import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { type AudioFile, closeAudioFile, ENCODINGS, loadAudioFile } from '../../formats/index.ts';
import { containerNamed, type Output, outputFor, ownOutput } from '../../formats/outputs/index.ts';
import { projectOf } from '../../project/index.ts';
import { exportFiles, troublesOf } from '../../render/export/index.ts';
import { keepForOthers } from '../../storage/index.ts';
import { exitOnSignals, Failure, isSameFile, printable } from '../../system/index.ts';
import { ProgressLine } from '../progress-line.ts';
import { RAW_FLAGS, rawShapeOf, wholeNumber } from '../raw-flags.ts';
import { complain, subcommand, WrongCall } from '../subcommand.ts';

/** A file's own kind, unless that is bare samples or would mean a second lossy encoding. */
function losslessOutput(file: AudioFile): Output | undefined {
  const own = ownOutput(file, file.channels);
  return own?.container === 'raw' || own?.bitsPerSecond ? undefined : own;
}

function targetOf(file: AudioFile, given: string | undefined): { path: string; output: Output } {
  const [own, ending] = [losslessOutput(file), extname(file.path)];
  const path = given ?? `${file.path.slice(0, file.path.length - ending.length)}-repaired${own ? ending : '.wav'}`;
  // Few programs read the layouts that only some recorders write, and a repair is meant to be read by all.
  const encoding = file.encoding.endsWith('law') ? file.encoding : ENCODINGS[file.encoding].format;
  const ownKind = path === '-' || extname(path).toLowerCase() === ending.toLowerCase();
  const container = (ownKind && own?.container) || (path === '-' ? 'wav' : containerNamed(path));
  return { path, output: outputFor(container, { ...file, encoding }, {}) };
}

function nameSameFile(a: string, b: string): boolean {
  const [one, other] = [a, b].map((path) => statSync(path, { throwIfNoEntry: false }));
  return isSameFile(one, other);
}

export default subcommand({
  operands: 'FILE [OUT]',
  help: 'Write a mended copy of a damaged file, by default as NAME-repaired beside it',
  flags: {
    output: { short: 'o', value: 'OUT', help: 'Where the copy goes; - is standard output' },
    'to-end': { help: 'Take stray bytes after the audio as more audio, as when a recorder crashed between updates' },
    force: { help: 'Replace OUT if it exists' },
    ...RAW_FLAGS,
    skip: { value: 'BYTES', help: 'Leave out this much at the start of a raw file, such as a ruined header' },
  },
  async run([source, given, ...extra], flags) {
    if (source === undefined) throw new WrongCall('repair needs a file: trimbin repair FILE [OUT]');
    if (extra.length > 0 || (given !== undefined && flags.output !== undefined)) {
      throw new WrongCall('repair takes one file, and one name for its copy');
    }
    const shape = rawShapeOf(flags);
    if (flags.skip !== undefined && !shape) throw new WrongCall('--skip needs --rate, --channels and --format');
    const raw = shape && { ...shape, skipBytes: wholeNumber('skip', flags.skip ?? '0', 0, Number.MAX_SAFE_INTEGER) };
    exitOnSignals();
    const line = new ProgressLine();
    line.start('Decoding');
    const watcher = { signal: new AbortController().signal, progress: line.progress };
    const options = { raw, readOnly: true, toEnd: flags['to-end'], watcher };
    const file = await loadAudioFile(source, options).finally(() => line.clear());
    try {
      const { frames, warnings } = file;
      const { path, output } = targetOf(file, given ?? flags.output);
      if (path === '-' && process.stdout.isTTY)
        throw new Failure('Standard output is a terminal; send it to a file or a pipe');
      if (path !== '-' && nameSameFile(source, path)) {
        throw new Failure(`Cannot write ${path}: it is the damaged file itself, and a repair never changes that`);
      }
      const part = { path, output, project: projectOf([file]), range: { from: 0, to: frames } };
      line.start('Writing');
      const replaceFile = async (target: string, publish: () => void): Promise<void> => {
        await keepForOthers(target);
        publish();
      };
      const how = { dither: true, force: flags.force ?? false, watcher, replaceFile };
      const [report] = await exportFiles([part], how).finally(() => line.clear());
      const seconds = (frame: number): string => `${Number((frame / file.sampleRate).toFixed(3))} s`;
      const findings = [...warnings, ...troublesOf(report, seconds)];
      for (const finding of findings) complain(`${source}: ${finding}`);
      const verdict = findings.length > 0 || raw ? 'Repaired' : 'Found nothing wrong, and copied';
      if (path !== '-') process.stdout.write(`${printable(`${verdict} ${source} to ${path}, ${seconds(frames)}`)}\n`);
      return 0;
    } finally {
      closeAudioFile(file);
    }
  },
});
