// Opus is encoded by ffmpeg, and gets its tags and its order of channels here.

import { OPUS_RATE } from '../../coded/ogg-codecs.ts';
import { startEncoder } from '../../ffmpeg/encoder.ts';
import { vorbisOrder } from '../../speakers.ts';
import type { NewFile } from '../new-file.ts';
import type { Sink } from '../sink.ts';
import { ByteSink } from '../sink.ts';
import { oggComments, Retagger, withComments } from './retagger.ts';

/** In the first packet: the family of channel mapping, and after two counts the stream that feeds each speaker. */
const [FAMILY_AT, MAPPING_AT] = [18, 21];
const SPEAKERS_FAMILY = 1;

/**
 * Beyond stereo, each channel is encoded as a stream of its own and given its speaker afterwards. Told of the speakers,
 * the encoder would keep only the bass of one, and some versions of ffmpeg would mix up five or seven.
 */
export function opusSink(file: NewFile): Sink {
  const { channels, bitsPerSecond } = file;
  const codec = ['-c:a', 'libopus', '-b:a', `${bitsPerSecond}`, ...(channels > 2 ? ['-mapping_family', '255'] : [])];
  const encoder = startEncoder(file, [...codec, '-f', 'opus', 'pipe:1'], 'pipe');
  const retagger = new Retagger(2, ([first, comments]) => {
    if (channels > 2) {
      first[FAMILY_AT] = SPEAKERS_FAMILY;
      first.set(vorbisOrder(channels), MAPPING_AT);
    }
    return [first, withComments(comments, 'OpusTags'.length, oggComments(file, OPUS_RATE))];
  });
  const out = new ByteSink(file.fd, !file.isStream);
  const copy = async (): Promise<void> => {
    for await (const bytes of encoder.child.stdout ?? []) await out.write(retagger.push(bytes));
  };
  let failure: unknown;
  const copied = copy().catch((error) => {
    failure = error;
    encoder.child.kill('SIGKILL');
  });
  // ffmpeg ends when its output cannot be written, and that is then the cause.
  const blame = (error: unknown): never => {
    throw failure ?? error;
  };
  return {
    write: (bytes) => encoder.write(bytes).catch(blame),
    async finish() {
      await encoder.finish().catch(blame);
      await copied;
      if (failure) throw failure;
      await out.finish();
    },
    async close() {
      await encoder.close();
      await copied;
      await out.close();
    },
  };
}
