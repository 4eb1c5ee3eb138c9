import { fstatSync } from 'node:fs';
import { attempt, causeOf, Failure, serveTask, writeAll } from '../../system/index.ts';
import type { Encoding } from '../encodings.ts';
import { type Compression, HeaderReader } from '../header.ts';
import { frameBytes } from '../pcm.ts';
import { AUDIO_OFFSET_BYTES, sealDecoded } from './cache.ts';
import type { DecoderPorts } from './decoder.ts';
import type { DecodeRequest } from './decoding.ts';
import { decodeWithFfmpeg } from './ffmpeg.ts';
import { decodeFlac } from './flac.ts';
import { decodeMpeg } from './mpeg.ts';
import { decodeVorbis } from './vorbis.ts';

/** Each imports its library when it is called, since they take a while to load. */
const DECODERS: Record<Compression['decoder'], (ports: DecoderPorts) => Promise<void>> = {
  flac: decodeFlac,
  'ogg-flac': decodeFlac,
  mpeg: decodeMpeg,
  vorbis: decodeVorbis,
  ffmpeg: decodeWithFfmpeg,
};

const SILENT_BYTES: Partial<Record<Encoding, number>> = { u8: 0x80, alaw: 0xd5, ulaw: 0xff };
const SILENCE_STEP_BYTES = 2 ** 20;

// The libraries print what they also return, which would land on the screen.
console.error = console.warn = console.log = () => {};

await serveTask<DecodeRequest, string[], 'started'>(async ({ header, sourceFd, cacheFd, kept }, { progress, emit }) => {
  const stride = frameBytes(header);
  const warnings = new Set<string>();
  const damage: number[] = [];
  let writtenBytes = 0;
  let started = false;
  const write = (bytes: Uint8Array): void => {
    attempt('cannot store its decoded audio', () => writeAll(cacheFd, bytes, AUDIO_OFFSET_BYTES + writtenBytes));
    if (!started && writtenBytes + bytes.length >= stride) {
      started = true;
      emit('started');
    }
    writtenBytes += bytes.length;
    progress(Math.min(1, writtenBytes / stride / (header.compression.expectedFrames || Number.POSITIVE_INFINITY)));
  };
  try {
    await DECODERS[header.compression.decoder]({
      fd: sourceFd,
      reader: new HeaderReader(sourceFd, fstatSync(sourceFd).size),
      header,
      write,
      silence(frames) {
        const silent = SILENT_BYTES[header.encoding];
        // Silence that is zeros is left as a hole in the file, which takes no room.
        if (!silent) writtenBytes += frames * stride;
        for (let left = silent ? frames * stride : 0; left > 0; left -= SILENCE_STEP_BYTES) {
          write(Buffer.alloc(Math.min(left, SILENCE_STEP_BYTES), silent));
        }
      },
      damaged: () => void (damage.at(-1) === writtenBytes || damage.push(writtenBytes)),
      warn: (warning) => void warnings.add(warning),
    });
  } catch (error) {
    if (error instanceof Failure) throw error;
    if (writtenBytes < stride) throw new Failure(`it is damaged and cannot be decoded: ${causeOf(error)}`);
    warnings.add('it is damaged and could not be decoded to its end; kept what came before');
  }
  if (writtenBytes < stride) throw new Failure('it has a header but no audio that can be decoded');
  if (damage.length > 0) {
    const seconds = (damage[0] / stride / header.sampleRate).toFixed(3);
    const places = damage.length > 1 ? `in ${damage.length} places, the first ` : '';
    warnings.add(`it is damaged ${places}at ${seconds} s; decoded what could be decoded`);
  }
  if (kept) attempt('cannot store its decoded audio', () => sealDecoded(cacheFd, [...warnings]));
  return [...warnings];
});
