import { carriedChunks } from '../chunks/carried.ts';
import { chunkHead, chunkOf, IFF, packed, paddingBytes } from '../chunks/dialect.ts';
import { tagChunks } from '../chunks/tag-chunks.ts';
import type { Extras } from '../extras.ts';
import { frameBytes } from '../pcm.ts';
import { needsMask } from '../speakers.ts';
import type { Framing, WavShape } from '../wav/write.ts';
import { commBody, compressionType } from './comm.ts';
import { layoutBody } from './layout.ts';
import { markChunks } from './marks.ts';
import { SOUND_HEAD_BYTES } from './read.ts';

/** The one version of AIFC that there is, as its FVER chunk gives it. */
const AIFC_VERSION = 0xa2805140;

/** Frames an AIFF file. It is AIFC when asked, or when its samples are not big-endian integers. */
export function aiffFraming(container: 'aiff' | 'aifc', shape: WavShape, extras: Extras): Framing {
  const type = compressionType(shape.format) ?? (container === 'aifc' ? 'NONE' : undefined);
  const dataBytes = shape.frames * frameBytes({ ...shape, encoding: shape.format });
  const tail = Buffer.alloc(paddingBytes(IFF, dataBytes));
  const chunks = [...carriedChunks('aiff', extras.metadata), ...tagChunks('aiff', IFF, extras, shape)];
  if (needsMask(shape) && shape.channelMask !== 0 && !chunks.some(({ id }) => id === 'CHAN')) {
    chunks.push({ id: 'CHAN', body: layoutBody(shape.channelMask) });
  }
  const form = Buffer.concat([
    Buffer.from(type ? 'AIFC' : 'AIFF'),
    ...(type ? [chunkOf(IFF, 'FVER', packed(IFF, [4, AIFC_VERSION]))] : []),
    chunkOf(IFF, 'COMM', commBody(shape, type)),
    ...markChunks(extras.markers ?? []),
    ...chunks.map(({ id, body }) => chunkOf(IFF, id, body)),
    chunkHead(IFF, 'SSND', SOUND_HEAD_BYTES + dataBytes),
    Buffer.alloc(SOUND_HEAD_BYTES),
  ]);
  return { head: Buffer.concat([chunkHead(IFF, 'FORM', form.length + dataBytes + tail.length), form]), tail };
}
