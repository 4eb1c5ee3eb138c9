// Names that opening needs, made without Node's crypto, which takes a tenth of the time to the first waveform to load.

/** Hex digits that no other process will hit upon. They are no secret. */
export function uniqueHex(digits: number): string {
  return Array.from({ length: digits }, () => Math.floor(16 * Math.random()).toString(16)).join('');
}

const rotated = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** The SHA-1 of a text as UTF-8, in hex, by FIPS 180-4. It is slow on long texts. */
export function sha1OfText(text: string): string {
  const bytes = Buffer.from(text);
  const words = new Int32Array(16 * Math.ceil((bytes.length + 9) / 64));
  for (let at = 0; at <= bytes.length; at++) words[at >> 2] |= (bytes[at] ?? 0x80) << (24 - 8 * (at & 3));
  words[words.length - 1] = 8 * bytes.length;
  const schedule = new Int32Array(80);
  let state = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0];
  for (let start = 0; start < words.length; start += 16) {
    let [a, b, c, d, e] = state;
    for (let t = 0; t < 80; t++) {
      schedule[t] =
        t < 16 ? words[start + t] : rotated(schedule[t - 3] ^ schedule[t - 8] ^ schedule[t - 14] ^ schedule[t - 16], 1);
      let sum = rotated(a, 5) + e + schedule[t];
      if (t < 20) sum += ((b & c) | (~b & d)) + 0x5a827999;
      else if (t < 40) sum += (b ^ c ^ d) + 0x6ed9eba1;
      else if (t < 60) sum += ((b & c) | (b & d) | (c & d)) + 0x8f1bbcdc;
      else sum += (b ^ c ^ d) + 0xca62c1d6;
      e = d;
      d = c;
      c = rotated(b, 30);
      b = a;
      a = sum | 0;
    }
    state = [a, b, c, d, e].map((word, at) => (state[at] + word) >>> 0);
  }
  return state.map((word) => word.toString(16).padStart(8, '0')).join('');
}
