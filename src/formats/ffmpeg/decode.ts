// Decodes the first audio stream of a file so that it keeps its time, or only counts what that gives.

import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { Failure, isCount } from '../../system/index.ts';
import type { Encoding } from '../encodings.ts';
import type { Header } from '../header.ts';
import { frameBytes } from '../pcm.ts';
import { GapFinder, LONGEST_GAP_SECONDS } from './gaps.ts';
import { inputOptions, start } from './program.ts';

/** What ffmpeg says each time that it sets itself up for a shape of input. */
const SHAPE_NOTE = /samplerate:(\d+) chlayout:(.+)/;
const RAW_FORMATS: Partial<Record<Encoding, string>> = { u8: 'u8', alaw: 'alaw', ulaw: 'mulaw' };

type Shape = Pick<Header, 'sampleRate' | 'channels' | 'encoding' | 'compression'>;

export interface DecodedOutput {
  write(bytes: Uint8Array): void;
  silence(frames: number): void;
}

/** Calls back with the timestamp, duration and size of each packet in ffmpeg's `framecrc` list. Times are in seconds. */
async function eachPacket(
  list: unknown,
  take: (seconds: number, duration: number, sizeBytes: number) => void,
): Promise<void> {
  let tick = 0;
  const lines = createInterface({ input: list as Readable }).on('line', (line) => {
    const [, numerator, denominator] = /^#tb 0: (\d+)\/(\d+)/.exec(line) ?? [];
    if (numerator) tick = Number(numerator) / Number(denominator);
    if (line.startsWith('#')) return;
    const [, , stamp, duration, sizeBytes] = line.split(',', 5).map(Number);
    if (isCount(sizeBytes) && sizeBytes < 2 ** 31 && Number.isFinite((stamp + duration) * tick))
      take(stamp * tick, duration * tick, sizeBytes);
  });
  await new Promise((resolve) => lines.on('close', resolve));
}

function gapWarnings({ gaps, closed }: GapFinder, sampleRate: number): string[] {
  const seconds = (frames: number): string => `${(frames / sampleRate).toFixed(3)} s`;
  const missing = seconds(gaps.reduce((sum, { frames }) => sum + frames, 0));
  const places = gaps.length > 1 ? `in ${gaps.length} places, the first ` : '';
  return [
    ...(gaps.length > 0
      ? [`its timestamps skip ${missing} ${places}at ${seconds(gaps[0].position)}; put silence there`]
      : []),
    ...(closed.length > 0
      ? [`its timestamps jump by more than an hour after ${seconds(closed[0])} of sound; closed the gap`]
      : []),
  ];
}

/** Hands on the audio as soon as it is known that no gap lies in it. Returns a function to call when either has come further. */
function gapFiller(audio: Buffer[], finder: GapFinder, strideBytes: number, out: DecodedOutput): () => void {
  let [doneBytes, doneGaps] = [0, 0];
  return () => {
    while (audio.length > 0) {
      const gap = finder.gaps[doneGaps];
      const room = (gap?.position ?? finder.settledFrames) * strideBytes - doneBytes;
      if (room > 0) {
        const [bytes] = audio.splice(0, 1, ...(audio[0].length > room ? [audio[0].subarray(room)] : []));
        out.write(bytes.subarray(0, room));
        doneBytes += Math.min(room, bytes.length);
      } else if (gap) {
        out.silence(gap.frames);
        doneGaps++;
      } else {
        return;
      }
    }
  };
}

/** The audio is held to one shape throughout. Without `out`, it is decoded and only counted. */
export async function decodeStream(
  fd: number,
  shape: Shape,
  out?: DecodedOutput,
): Promise<{ frames: number; warnings: string[] }> {
  const { sampleRate, channels, encoding, compression } = shape;
  const format = RAW_FORMATS[encoding] ?? `${encoding}le`;
  const outputs = out ? ['tee', `[f=framecrc]pipe:4|[f=${format}:flush_packets=0]pipe:1`] : ['framecrc', 'pipe:4'];
  // Beyond stereo, -ac would mean one layout for each count, and mix any other into it.
  const heldChannels = channels > 2 ? ['-af', `aformat=channel_layouts=${channels}C`] : ['-ac', `${channels}`];
  const args = [
    // Left alone, ffmpeg would itself close a gap of over ten seconds in a broadcast.
    ...['-nostdin', '-nostats', '-dts_delta_threshold', `${2 * LONGEST_GAP_SECONDS}`, ...inputOptions()],
    ...['-map', '0:a:0', '-ar', `${sampleRate}`, ...heldChannels, '-c:a', `pcm_${format}`, '-f', ...outputs],
  ];
  const shapes = new Set<string>();
  const note = (line: string): void => {
    const found = SHAPE_NOTE.exec(line);
    if (found) shapes.add(found[0]);
  };
  const { child, ended } = start('ffmpeg', args, ['ignore', 'pipe', 'pipe', fd, 'pipe'], note);
  const [finder, strideBytes] = [new GapFinder(sampleRate), frameBytes(shape)];
  const listed = eachPacket(child.stdio[4], (seconds, _, sizeBytes) =>
    finder.add(
      compression?.fillsGaps ? Math.round(seconds * sampleRate) : finder.decodedFrames,
      Math.floor(sizeBytes / strideBytes),
    ),
  );
  const audio: Buffer[] = [];
  const handOn = out && gapFiller(audio, finder, strideBytes, out);
  try {
    for await (const bytes of child.stdout ?? []) {
      audio.push(bytes);
      handOn?.();
    }
    await listed;
    finder.end();
    handOn?.();
  } catch (error) {
    child.kill('SIGKILL');
    await ended;
    throw error;
  }
  const { succeeded, complaint } = await ended;
  if (!succeeded) throw new Failure(`ffmpeg could not decode it: ${complaint}`);
  const whole = `${sampleRate} Hz and ${channels} channel${channels > 1 ? 's' : ''}`;
  return {
    frames: finder.gaps.reduce((sum, { frames }) => sum + frames, finder.decodedFrames),
    warnings: [
      ...(shapes.size > 1 ? [`its rate or channels change part-way; converted all of it to ${whole}`] : []),
      ...gapWarnings(finder, sampleRate),
      ...(complaint ? [`it is damaged; kept what ffmpeg could decode (${complaint})`] : []),
    ],
  };
}

/** How long the packets of the stream last, which takes no decoding. */
export async function packetSeconds(fd: number): Promise<number> {
  const args = ['-nostdin', ...inputOptions(), '-map', '0:a:0', '-c', 'copy', '-f', 'framecrc', 'pipe:1'];
  const { child, ended } = start('ffmpeg', args, ['ignore', 'pipe', 'pipe', fd]);
  let end = 0;
  await eachPacket(child.stdout, (seconds, duration) => {
    end = Math.max(end, seconds + duration);
  });
  await ended;
  return end;
}
