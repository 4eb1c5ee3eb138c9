import type { OggVorbisDecodedAudio } from '@wasm-audio-decoders/ogg-vorbis';
import { vorbisShape } from '../compressed/ogg.ts';
import { type Page, pagesOf } from '../compressed/ogg-pages.ts';
import { bytesOf, type DecoderPorts, interleaved } from './decoder.ts';

/** For each channel in WAV's order, its place in Vorbis's, by the number of channels. */
const ORDERS: Record<number, number[] | undefined> = {
  3: [0, 2, 1],
  5: [0, 2, 1, 3, 4],
  6: [0, 2, 1, 5, 3, 4],
  7: [0, 2, 1, 6, 5, 3, 4],
  8: [0, 2, 1, 7, 5, 6, 3, 4],
};

/** Decodes Ogg Vorbis, and goes on through chained streams of the same rate and channels. */
export async function decodeVorbis({ reader, header, write, damaged, warn }: DecoderPorts): Promise<void> {
  const { OggVorbisDecoder } = await import('@wasm-audio-decoders/ogg-vorbis');
  const decoder = new OggVorbisDecoder();
  await decoder.ready;
  const take = ({ channelData, samplesDecoded, errors }: OggVorbisDecodedAudio): void => {
    if (errors.length > 0) damaged();
    if (channelData.length !== header.channels) return;
    write(
      bytesOf(interleaved(ORDERS[header.channels]?.map((at) => channelData[at]) ?? channelData, 0, samplesDecoded)),
    );
  };
  let last: Page | undefined;
  for (const page of pagesOf(reader, header.compression.offsetBytes)) {
    const shape = page.startsStream && vorbisShape(reader.bytes(page.bodyOffsetBytes, 30));
    // A stream that starts before the first has any audio runs beside it, and not after it.
    if (shape && !last?.startsStream) {
      if (last) take(await decoder.flush());
      last = undefined;
      if (shape.channels !== header.channels || shape.sampleRate !== header.sampleRate) {
        warn('parts of it have another rate or other channels; left them out');
        continue;
      }
    } else if (page.serial !== last?.serial) {
      continue;
    } else if (page.sequence !== last.sequence + 1 && last.granule > 0) {
      damaged();
    }
    take(await decoder.decode(reader.bytes(page.offsetBytes, page.endBytes - page.offsetBytes)));
    last = page;
  }
  if (last) take(await decoder.flush());
}
