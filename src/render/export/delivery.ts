// Writes a file so that it has a loudness and keeps under a true peak as it decodes.

import type { Levelling, Loudness } from '../../dsp/index.ts';
import { findLevelling, LoudnessMeter, plainLoudness } from '../../dsp/index.ts';
import type { Output } from '../../formats/index.ts';
import { ByteSink, closeAudioFile, copyInto, ENCODINGS, loadAudioFile, readPcm } from '../../formats/index.ts';
import { projectChannels } from '../../project/index.ts';
import { causeOf, codeOf, Failure, openScratchFile } from '../../system/index.ts';
import { mixProject } from '../mixer.ts';
import { conversionOf } from './conversion.ts';
import type { Delivery, ExportFile } from './export-file.ts';

const CHUNK_SAMPLES = 65536;
/** A decoded file within this of the loudness is not encoded again. */
const CLOSE_ENOUGH_LU = 0.05;
/** After so many encodings, a file whose peaks are still over is only turned down. */
const MOST_CORRECTIONS = 6;
/** What is left under the ceiling for a codec's overshoot at first, and more at each miss, as it is never the same twice. */
const FIRST_ROOM_DB = 0.4;
const MORE_ROOM_DB = 0.1;
/** True-peak meters differ by as much. */
const METER_MARGIN_DB = 0.05;

type OpenFile = ExportFile & { readonly fd: number };
/** Gets the share that is done of one pass over the audio. It may throw to stop. */
type Progress = (share: number) => void;

/** What is known of a file once it has been written. */
interface Written {
  readonly cutOff: boolean;
}

/** What a file measures, and what was done to get there. */
export type Delivered = Levelling & Loudness;

function loudnessBeforeCoding({ project, range, output }: ExportFile, trial: Levelling, progress: Progress): Loudness {
  const channels = projectChannels(project);
  const conversion = conversionOf({ ...project, channels }, output, trial);
  const meter = new LoudnessMeter(output);
  const stepFrames = Math.ceil(CHUNK_SAMPLES / channels / Math.max(1, output.sampleRate / project.sampleRate));
  const buffer = new Float64Array(stepFrames * channels);
  for (let at = range.from; at < range.to; at += stepFrames) {
    const samples = buffer.subarray(0, (range.to - at) * channels);
    mixProject(project, at, samples);
    meter.push(conversion?.push(samples) ?? samples);
    progress((at - range.from) / (range.to - range.from));
  }
  if (conversion) meter.push(conversion.flush());
  return meter.result;
}

/** The loudness of a mix, and that of its file's channels, in LUFS. */
export function comparedLoudness(file: ExportFile, progress: Progress): { mix: number; file: number } {
  const { project, output } = file;
  const own = { ...output, channels: projectChannels(project), channelMask: project.channelMask };
  const [mix, converted] = [own, output].map((shape, pass) =>
    loudnessBeforeCoding({ ...file, output: shape }, { gainDb: 0 }, (share) => progress((pass + share) / 2)),
  );
  return { mix: mix.integrated, file: converted.integrated };
}

async function loudnessOfFile(path: string, progress: Progress): Promise<Loudness> {
  const stop = new AbortController();
  const watch = (share: number): void => {
    try {
      progress(share / 2);
    } catch {
      stop.abort();
    }
  };
  const file = await loadAudioFile(path, { readOnly: true, watcher: { signal: stop.signal, progress: watch } });
  try {
    const meter = new LoudnessMeter(file);
    const stepFrames = Math.ceil(CHUNK_SAMPLES / file.channels);
    const buffer = new Float64Array(stepFrames * file.channels);
    for (let at = 0; at < file.frames; at += stepFrames) {
      const samples = buffer.subarray(0, (file.frames - at) * file.channels);
      readPcm(file, at, samples);
      meter.push(samples);
      progress(0.5 + at / file.frames / 2);
    }
    return meter.result;
  } finally {
    closeAudioFile(file);
  }
}

function changesLevels({ container, bitsPerSecond, encoding }: Output): boolean {
  return bitsPerSecond !== undefined || (ENCODINGS[encoding].bytes === 1 && container !== 'raw');
}

/** Says whether whatever was reading left before the end. */
async function handOver(from: number, { fd, path }: OpenFile): Promise<boolean> {
  try {
    await copyInto(from, new ByteSink(fd, path !== '-'));
    return false;
  } catch (error) {
    if (codeOf(error) === 'EPIPE') return true;
    throw new Failure(`Cannot write ${path}: ${causeOf(error)}`);
  }
}

/**
 * Finds the levelling on the converted mix. A codec then moves both figures, so a lossy file is encoded aside, decoded
 * and measured, and made again with its aims corrected until it is right. The ceiling comes before the loudness.
 */
export async function deliver<Report extends Written>(
  file: OpenFile,
  { lufs: wanted, truePeakDb }: Delivery,
  write: (file: OpenFile, progress: Progress) => Promise<Report>,
  progress: Progress,
): Promise<Report & { delivered: Delivered }> {
  let passes = 0;
  // The number of passes is not known beforehand.
  const nextPass = (): Progress => {
    const left = 0.8 ** passes++;
    return (share) => progress(1 - left * (1 - 0.2 * share));
  };
  const measure = async (trial: Levelling): Promise<Loudness> => loudnessBeforeCoding(file, trial, nextPass());
  const before = await plainLoudness(measure);
  const lufs = Number.isFinite(before.integrated) ? wanted : undefined;
  const mostDb = truePeakDb - METER_MARGIN_DB;
  if (!changesLevels(file.output)) {
    const levelling = await findLevelling(before, lufs, mostDb, measure);
    return { ...(await write({ ...file, levelling }, nextPass())), delivered: levelling };
  }

  let [aimLufs, aimDb] = [lufs, mostDb - FIRST_ROOM_DB];
  let levelling = await findLevelling(before, aimLufs, aimDb, measure);
  for (let turn = 1; ; turn++) {
    const scratch = openScratchFile(true);
    try {
      const path = file.path === '-' ? scratch.path : file.path;
      const report = await write({ ...file, path, fd: scratch.fd, levelling }, nextPass());
      const decoded = await loudnessOfFile(scratch.path, nextPass());
      const overDb = decoded.truePeak - mostDb;
      const reachable = turn < MOST_CORRECTIONS && (aimLufs === undefined || aimLufs - levelling.integrated < 1);
      const missLu = lufs !== undefined && Number.isFinite(decoded.integrated) ? lufs - decoded.integrated : 0;
      if (overDb <= 0 && (!reachable || Math.abs(missLu) <= CLOSE_ENOUGH_LU * Math.max(1, turn - 1))) {
        return { ...report, cutOff: await handOver(scratch.fd, file), delivered: { ...levelling, ...decoded } };
      }
      const lowerDb = overDb + MORE_ROOM_DB * turn;
      if (reachable) {
        if (lufs !== undefined) aimLufs = levelling.integrated + missLu;
        if (overDb > 0) aimDb = Math.min(aimDb, levelling.truePeak) - lowerDb;
        levelling = await findLevelling(before, aimLufs, aimDb, measure);
      } else {
        const { gainDb, ceilingDb } = levelling;
        levelling = {
          ...levelling,
          gainDb: gainDb - lowerDb,
          ceilingDb: ceilingDb === undefined ? undefined : ceilingDb - lowerDb,
        };
      }
    } finally {
      scratch.close();
    }
  }
}
