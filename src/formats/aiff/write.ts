import { carriedChunks, type Extras } from '../chunks/carried.ts';
import { chunkHead, chunkOf, IFF, packed, paddingBytes } from '../chunks/dialect.ts';
import { frameBytes } from '../pcm.ts';
import { id3Tag } from '../tags/id3.ts';
import { tagId } from '../tags/names.ts';
import type { Framing, WavShape } from '../wav/write.ts';
import { commBody, compressionType } from './comm.ts';
import { markChunks } from './marks.ts';
import { SOUND_HEAD_BYTES } from './read.ts';

/** The one version of AIFC that there is, as its FVER chunk gives it. */
const AIFC_VERSION = 0xa2805140;

/** Tags that came in no chunk of their own go into AIFF's text chunks, and into ID3 if those do not hold them all. */
function metadataChunks({ metadata = { tags: {} } }: Extras, sampleRate: number): Buffer[] {
  const carried = carriedChunks('aiff', metadata, sampleRate).map(({ id, body }) => ({
    id: id === 'id3 ' ? 'ID3 ' : id,
    body,
  }));
  const ids = new Set(carried.map(({ id }) => id));
  for (const [name, value] of Object.entries(metadata.tags)) {
    const id = tagId('aiff', name) ?? 'ID3 ';
    if (!ids.has(id)) carried.push({ id, body: id === 'ID3 ' ? id3Tag(metadata.tags) : Buffer.from(value) });
    ids.add(id);
  }
  return carried.map(({ id, body }) => chunkOf(IFF, id, body));
}

/** Frames an AIFF file. It is AIFC when asked, or when its samples are not big-endian integers. */
export function aiffFraming(container: 'aiff' | 'aifc', shape: WavShape, extras: Extras): Framing {
  const type = compressionType(shape.format) ?? (container === 'aifc' ? 'NONE' : undefined);
  const dataBytes = shape.frames * frameBytes({ ...shape, encoding: shape.format });
  const tail = Buffer.alloc(paddingBytes(IFF, dataBytes));
  const form = Buffer.concat([
    Buffer.from(type ? 'AIFC' : 'AIFF'),
    ...(type ? [chunkOf(IFF, 'FVER', packed(IFF, [4, AIFC_VERSION]))] : []),
    chunkOf(IFF, 'COMM', commBody(shape, type)),
    ...markChunks(extras.markers ?? []),
    ...metadataChunks(extras, shape.sampleRate),
    chunkHead(IFF, 'SSND', SOUND_HEAD_BYTES + dataBytes),
    Buffer.alloc(SOUND_HEAD_BYTES),
  ]);
  return { head: Buffer.concat([chunkHead(IFF, 'FORM', form.length + dataBytes + tail.length), form]), tail };
}
