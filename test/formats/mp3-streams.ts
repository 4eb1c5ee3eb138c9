// Writes streams of Layer III with what no encoder at hand makes: intensity stereo, mixed blocks and every table.
// Any bits are a row of Huffman codes, so the main data is random, and only the side information is made with care.
import { seeded } from '../support/audio.ts';

export const RATES = [44100, 48000, 32000, 22050, 24000, 16000, 11025, 12000, 8000];
const TABLES = Array.from({ length: 32 }, (_, table) => table).filter((table) => table !== 4 && table !== 14);
const ESCAPE_BITS = [...Array(16).fill(0), 1, 2, 3, 4, 6, 8, 10, 13, 4, 5, 6, 7, 8, 9, 11, 13];
/** The longest code of each table of pairs. */
const CODE_BITS = [0, 3, 6, 6, 0, 8, 7, 10, 11, 9, 11, 11, 10, 19, 0, 13, ...Array(8).fill(17), ...Array(8).fill(12)];
const MOST_FACTOR_BITS = 160;

const SMALLEST_SHARE_BITS = 800;

/** The codes for the widths of intensity positions that give none of those in `avoided`. */
function positionCodes(isMpeg1, avoided) {
  const widthsOf = (code) => {
    if (isMpeg1) return [Number('0000311122233344'[code]), Number('0123012312312323'[code])];
    const half = code >> 1;
    if (half < 180) return [half / 36, (half / 6) % 6, half % 6].map(Math.floor);
    if (half < 244) return [(half - 180) >> 4, ((half - 180) >> 2) & 3, (half - 180) & 3];
    return [Math.floor((half - 244) / 3), (half - 244) % 3];
  };
  return [...Array(isMpeg1 ? 16 : 512).keys()].filter((code) => !widthsOf(code).some((bits) => avoided.includes(bits)));
}

/** Bytes from pairs of a value and its width. */
function packed(fields) {
  const bits = fields.map(([value, width]) => (width ? value.toString(2).padStart(width, '0') : '')).join('');
  return Buffer.from(bits.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2)));
}

/** The side information of a granule of `sizeBits`, whose pairs are too few to run past its end. */
function granuleFields(below, { isMpeg1, sizeBits, blockType, isMixed, widthCodes }) {
  const tables = [0, 1, 2].map(() => TABLES[below(TABLES.length)]);
  const escapeBits = Math.max(...tables.map((table) => ESCAPE_BITS[table]));
  const pairBits = Math.max(...tables.map((table) => CODE_BITS[table] + 2 * ESCAPE_BITS[table] + 2));
  const pairs = Math.min(288, Math.floor(Math.max(0, sizeBits - MOST_FACTOR_BITS) / pairBits));
  const [first, second, third] = tables.map((table) => [table, 5]);
  const regions = below(16);
  return [
    [sizeBits, 12],
    [pairs, 9],
    [190 - Math.round((16 / 3) * Math.max(4, escapeBits)) + below(8), 8],
    [widthCodes ? widthCodes[below(widthCodes.length)] : below(isMpeg1 ? 16 : 512), isMpeg1 ? 4 : 9],
    ...(blockType === 0
      ? [[0, 1], first, second, third, [regions, 4], [below(Math.min(8, 21 - regions)), 3]]
      : [[1, 1], [blockType, 2], [Number(isMixed), 1], first, second, [below(512), 9]]),
    isMpeg1 ? [below(8), 3] : [below(4), 2],
  ];
}

/**
 * Frames of the highest bit rate. `modes` are chosen among for each frame: 0 is stereo, 3 mono, and 1 joint stereo of
 * the kinds in `joint`. With `isTiny` they have the lowest, and a check, and are silent until they have saved up.
 */
export function randomStream({
  rate,
  frames = 24,
  modes = [0],
  joint = 0,
  isMixed = false,
  isTiny = false,
  avoidedWidths = [],
  seed = 1,
}) {
  const random = seeded(seed);
  const below = (count) => Math.floor(random() * count);
  const number = RATES.indexOf(rate);
  const isMpeg1 = number < 3;
  const [granules, kilobits] = isMpeg1 ? [2, isTiny ? 32 : 320] : [1, isTiny ? 8 : 160];
  const sizeBytes = Math.floor((72_000 * granules * kilobits) / rate);
  const codes = positionCodes(isMpeg1, avoidedWidths);
  const parts = [];
  // The longest codes are mostly zeros.
  const data = Buffer.alloc(frames * sizeBytes).map(() => (below(5) === 0 ? 0 : below(256)));
  let [blockType, spareBytes, dataAt] = [0, 0, 0];
  for (let frame = 0; frame < frames; frame++) {
    const mode = modes[frame < 2 ? 0 : below(modes.length)];
    const channels = mode === 3 ? 1 : 2;
    const version = [3, 2, 0][Math.floor(number / 3)];
    const head = packed([
      [0x7ff, 11],
      [version, 2],
      isTiny ? [2, 3] : [3, 3],
      [isTiny ? 1 : 14, 4],
      [number % 3, 2],
      [mode, 4],
      [mode === 1 ? joint : 0, 2],
      [0, isTiny ? 20 : 4],
    ]);
    const dataBytes = sizeBytes - head.length - (isMpeg1 ? [17, 32] : [9, 17])[channels - 1];
    const borrowed = Math.min(spareBytes, isMpeg1 ? 511 : 255);
    const shareBits = Math.min(4095, Math.floor((8 * (borrowed + dataBytes)) / granules / channels));
    const fields = [];
    let [usedBits, areLong] = [0, true];
    for (let granule = 0; granule < granules; granule++) {
      blockType = blockType === 0 || blockType === 3 ? below(2) : 2 + below(2);
      areLong &&= blockType !== 2;
      for (let channel = 0; channel < channels; channel++) {
        // Intensity stereo starts where the right channel ends.
        const isPlaced = channel === 1 && mode === 1 && joint & 1;
        const wantedBits = isPlaced ? MOST_FACTOR_BITS + below(200) : shareBits - below(shareBits / 4);
        const sizeBits = shareBits < SMALLEST_SHARE_BITS ? 0 : wantedBits;
        fields.push(...granuleFields(below, { isMpeg1, sizeBits, blockType, isMixed, widthCodes: isPlaced && codes }));
        usedBits += sizeBits;
        // Ones are quadruples of zeros. Decoders differ on any other that the end cuts through.
        const endBit = 8 * (dataAt - borrowed) + usedBits;
        for (let bit = endBit - Math.min(sizeBits, 24); bit < endBit; bit++) data[bit >> 3] |= 0x80 >> (bit & 7);
      }
    }
    const kept = [areLong ? below(16 ** channels) : 0, 4 * channels];
    const start = isMpeg1
      ? [[borrowed, 9], [0, 7 - 2 * channels], kept]
      : [
          [borrowed, 8],
          [0, channels],
        ];
    parts.push(head, packed([...start, ...fields]), data.subarray(dataAt, dataAt + dataBytes));
    dataAt += dataBytes;
    spareBytes = borrowed + dataBytes - Math.ceil(usedBits / 8);
  }
  return Buffer.concat(parts);
}
