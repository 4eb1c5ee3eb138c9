// The two telephone codings of ITU-T G.711: a sign, a three-bit exponent and a four-bit mantissa in each byte.

/** Turns one byte into a 16-bit sample, and back. */
export interface Law {
  expand(code: number): number;
  compress(sample: number): number;
}

const MU_BIAS = 0x84;
const MU_LIMIT = 0x7fff - MU_BIAS;

export const MU_LAW: Law = {
  expand(code) {
    const size = ((((~code & 15) << 3) + MU_BIAS) << ((~code >> 4) & 7)) - MU_BIAS;
    return code & 0x80 ? size : -size;
  },
  compress(sample) {
    const size = Math.min(Math.abs(sample), MU_LIMIT) + MU_BIAS;
    const exponent = 24 - Math.clz32(size);
    return ((exponent << 4) | ((size >> (exponent + 3)) & 15)) ^ (sample < 0 ? 0x7f : 0xff);
  },
};

export const A_LAW: Law = {
  expand(code) {
    const [exponent, step] = [((code ^ 0x55) >> 4) & 7, (((code ^ 0x55) & 15) << 4) + 8];
    const size = exponent === 0 ? step : (step + 0x100) << (exponent - 1);
    return code & 0x80 ? size : -size;
  },
  compress(sample) {
    const size = sample < 0 ? ~sample : sample;
    const exponent = Math.max(0, 24 - Math.clz32(size));
    return ((exponent << 4) | ((size >> Math.max(4, exponent + 3)) & 15)) ^ (sample < 0 ? 0x55 : 0xd5);
  },
};
