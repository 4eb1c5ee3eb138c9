// Whether samples narrower than their bytes lie at the high or the low end.
import type { Chunk } from '../chunks/chain.ts';
import type { Dialect } from '../chunks/dialect.ts';
import type { HeaderReader } from '../header.ts';

const PLACES = 8;
const SAMPLES_AT_A_PLACE = 1024;

/**
 * Which three of four bytes hold 24-bit samples, going by a few stretches of the audio. Writers differ, and their
 * headers look alike. Undefined where the samples fit both ways, as silence does, or neither.
 */
export function justification(reader: HeaderReader, dialect: Dialect, data: Chunk): 'low' | 'high' | undefined {
  const samples = Math.floor(data.sizeBytes / 4);
  let [extendsSign, topIsZero, topIsUnused, bottomIsZero] = [true, true, true, true];
  for (let place = 0; place < PLACES; place++) {
    const first = Math.floor((samples * place) / PLACES);
    const bytes = reader.bytes(data.offsetBytes + 4 * first, 4 * Math.min(SAMPLES_AT_A_PLACE, samples - first));
    for (let at = 0; at + 4 <= bytes.length; at += 4) {
      const word = dialect.bigEndian ? bytes.readInt32BE(at) : bytes.readInt32LE(at);
      extendsSign &&= (word << 8) >> 8 === word;
      topIsZero &&= word >>> 24 === 0;
      topIsUnused &&= word >> 24 === word >> 31;
      bottomIsZero &&= (word & 0xff) === 0;
    }
  }
  if (bottomIsZero) return topIsUnused ? undefined : 'high';
  return extendsSign || topIsZero ? 'low' : undefined;
}
