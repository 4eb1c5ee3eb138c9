import { attempt, causeOf, Failure, serveTask, writeAll } from '../../system/index.ts';
import type { Encoding } from '../encodings.ts';
import { decodeStream } from '../ffmpeg/decode.ts';
import { frameBytes } from '../pcm.ts';
import { AUDIO_OFFSET_BYTES, sealDecoded } from './cache.ts';
import type { DecodeRequest } from './decoding.ts';

const SILENT_BYTES: Partial<Record<Encoding, number>> = { u8: 0x80, alaw: 0xd5, ulaw: 0xff };
const SILENCE_STEP_BYTES = 2 ** 20;

await serveTask<DecodeRequest, string[], 'started'>(async ({ header, sourceFd, cacheFd, kept }, { progress, emit }) => {
  const stride = frameBytes(header);
  const warnings = new Set<string>();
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
    const found = await decodeStream(sourceFd, header, {
      write,
      silence(frames) {
        const silent = SILENT_BYTES[header.encoding];
        // Silence that is zeros is left as a hole in the file, which takes no room.
        if (!silent) writtenBytes += frames * stride;
        for (let left = silent ? frames * stride : 0; left > 0; left -= SILENCE_STEP_BYTES) {
          write(Buffer.alloc(Math.min(left, SILENCE_STEP_BYTES), silent));
        }
      },
    });
    for (const warning of found.warnings) warnings.add(warning);
  } catch (error) {
    if (error instanceof Failure) throw error;
    if (writtenBytes < stride) throw new Failure(`it is damaged and cannot be decoded: ${causeOf(error)}`);
    warnings.add('it is damaged and could not be decoded to its end; kept what came before');
  }
  if (writtenBytes < stride) throw new Failure('it has a header but no audio that can be decoded');
  if (kept) attempt('cannot store its decoded audio', () => sealDecoded(cacheFd, [...warnings]));
  return [...warnings];
});
