// AssemblyScript. The loops of the FLAC encoder. Arguments that are places are byte offsets, and a block's samples are i32.
// Those that work on four samples at a time may read and write up to three past `count`.
// src/formats/writing/flac/loops.ts says what each does, and has the plain twins.

export function take(input: i32, count: i32, strideBytes: i32, spareBits: i32, out: i32): void {
  for (const end = out + 4 * count; out < end; input += 4 * strideBytes, out += 16) {
    let words = v128.load32_zero(input);
    words = v128.load32_lane(input + strideBytes, words, 1);
    words = v128.load32_lane(input + 2 * strideBytes, words, 2);
    words = v128.load32_lane(input + 3 * strideBytes, words, 3);
    v128.store(out, i32x4.shr_s(i32x4.shl(words, spareBits), spareBits));
  }
}

export function midSide(left: i32, right: i32, count: i32, mid: i32, side: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    const a = v128.load(left + at);
    const b = v128.load(right + at);
    v128.store(mid + at, i32x4.shr_s(i32x4.add(a, b), 1));
    v128.store(side + at, i32x4.sub(a, b));
  }
}

function anyLane(bits: v128): i32 {
  const halves = v128.or(bits, i32x4.shuffle(bits, bits, 2, 3, 0, 1));
  return i32x4.extract_lane(halves, 0) | i32x4.extract_lane(halves, 1);
}

export function varyingBits(samples: i32, count: i32): i32 {
  const first = v128.load32_splat(samples);
  const end = samples + 4 * count;
  let lanes = i32x4.splat(0);
  for (; samples + 16 <= end; samples += 16) lanes = v128.or(lanes, v128.xor(v128.load(samples), first));
  let bits = anyLane(lanes);
  for (; samples < end; samples += 4) bits |= load<i32>(samples) ^ i32x4.extract_lane(first, 0);
  return bits;
}

export function shiftDown(samples: i32, count: i32, bits: i32): void {
  for (const end = samples + 4 * count; samples < end; samples += 16) {
    v128.store(samples, i32x4.shr_s(v128.load(samples), bits));
  }
}

function product(sum: v128, here: v128, before: v128): v128 {
  return f64x2.add(sum, f64x2.mul(here, before));
}

function storeSum(at: i32, lanes: v128): void {
  store<f64>(at, f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1));
}

export function autocorrelate(samples: i32, count: i32, window: i32, doubles: i32, out: i32): void {
  for (let at = 0; at < 4 * count; at += 8) {
    const two = f64x2.convert_low_i32x4_s(v128.load64_zero(samples + at));
    v128.store(doubles + 2 * at, f64x2.mul(two, v128.load(window + 2 * at)));
  }
  store<f64>(doubles + 8 * count, 0);
  let lag0 = f64x2.splat(0);
  let lag1 = lag0;
  let lag2 = lag0;
  let lag3 = lag0;
  let lag4 = lag0;
  let lag5 = lag0;
  let lag6 = lag0;
  let lag7 = lag0;
  let lag8 = lag0;
  for (let at = doubles - 64, end = at + 8 * count; at < end; at += 16) {
    const here = v128.load(at, 64);
    lag0 = inline.always(product(lag0, here, here));
    lag1 = inline.always(product(lag1, here, v128.load(at, 56)));
    lag2 = inline.always(product(lag2, here, v128.load(at, 48)));
    lag3 = inline.always(product(lag3, here, v128.load(at, 40)));
    lag4 = inline.always(product(lag4, here, v128.load(at, 32)));
    lag5 = inline.always(product(lag5, here, v128.load(at, 24)));
    lag6 = inline.always(product(lag6, here, v128.load(at, 16)));
    lag7 = inline.always(product(lag7, here, v128.load(at, 8)));
    lag8 = inline.always(product(lag8, here, v128.load(at)));
  }
  storeSum(out, lag0);
  storeSum(out + 8, lag1);
  storeSum(out + 16, lag2);
  storeSum(out + 24, lag3);
  storeSum(out + 32, lag4);
  storeSum(out + 40, lag5);
  storeSum(out + 48, lag6);
  storeSum(out + 56, lag7);
  storeSum(out + 64, lag8);
}

function withSize(sum: v128, errors: v128): v128 {
  return f32x4.add(sum, f32x4.convert_i32x4_s(i32x4.abs(errors)));
}

function storeSizes(at: i32, lanes: v128): void {
  storeSum(at, f64x2.add(f64x2.promote_low_f32x4(lanes), f64x2.promote_low_f32x4(i64x2.shuffle(lanes, lanes, 1, 1))));
}

export function differenceSums(samples: i32, count: i32, out: i32): void {
  let sum0 = f32x4.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  let sum4 = sum0;
  for (const end = samples + 4 * count - 32; samples <= end; samples += 16) {
    const x0 = v128.load(samples, 16);
    const x1 = v128.load(samples, 12);
    const x2 = v128.load(samples, 8);
    const x3 = v128.load(samples, 4);
    const first0 = i32x4.sub(x0, x1);
    const first1 = i32x4.sub(x1, x2);
    const first2 = i32x4.sub(x2, x3);
    const second0 = i32x4.sub(first0, first1);
    const second1 = i32x4.sub(first1, first2);
    const second2 = i32x4.sub(first2, i32x4.sub(x3, v128.load(samples)));
    const third0 = i32x4.sub(second0, second1);
    sum0 = inline.always(withSize(sum0, x0));
    sum1 = inline.always(withSize(sum1, first0));
    sum2 = inline.always(withSize(sum2, second0));
    sum3 = inline.always(withSize(sum3, third0));
    sum4 = inline.always(withSize(sum4, i32x4.sub(third0, i32x4.sub(second1, second2))));
  }
  storeSizes(out, sum0);
  storeSizes(out + 8, sum1);
  storeSizes(out + 16, sum2);
  storeSizes(out + 24, sum3);
  storeSizes(out + 32, sum4);
}

function folded(errors: v128): v128 {
  return v128.xor(i32x4.shl(errors, 1), i32x4.shr_s(errors, 31));
}

export function predictNarrow(samples: i32, count: i32, weights: i32, shift: i32, out: i32): void {
  const w1 = v128.load32_splat(weights);
  const w2 = v128.load32_splat(weights, 4);
  const w3 = v128.load32_splat(weights, 8);
  const w4 = v128.load32_splat(weights, 12);
  const w5 = v128.load32_splat(weights, 16);
  const w6 = v128.load32_splat(weights, 20);
  const w7 = v128.load32_splat(weights, 24);
  const w8 = v128.load32_splat(weights, 28);
  for (let at = samples - 32, end = at + 4 * count; at < end; at += 16, out += 16) {
    let sum = i32x4.add(i32x4.mul(w1, v128.load(at, 28)), i32x4.mul(w2, v128.load(at, 24)));
    sum = i32x4.add(sum, i32x4.add(i32x4.mul(w3, v128.load(at, 20)), i32x4.mul(w4, v128.load(at, 16))));
    sum = i32x4.add(sum, i32x4.add(i32x4.mul(w5, v128.load(at, 12)), i32x4.mul(w6, v128.load(at, 8))));
    sum = i32x4.add(sum, i32x4.add(i32x4.mul(w7, v128.load(at, 4)), i32x4.mul(w8, v128.load(at))));
    v128.store(out, inline.always(folded(i32x4.sub(v128.load(at, 32), i32x4.shr_s(sum, shift)))));
  }
}

function scaledWeight(at: i32, shift: i32): v128 {
  return f64x2.splat(<f64>load<i32>(at) / <f64>(1 << shift));
}

export function predictWide(samples: i32, count: i32, weights: i32, shift: i32, out: i32, doubles: i32): void {
  for (let at = 0; at < 4 * count; at += 8) {
    v128.store(doubles + 2 * at, f64x2.convert_low_i32x4_s(v128.load64_zero(samples + at)));
  }
  const w1 = scaledWeight(weights, shift);
  const w2 = scaledWeight(weights + 4, shift);
  const w3 = scaledWeight(weights + 8, shift);
  const w4 = scaledWeight(weights + 12, shift);
  const w5 = scaledWeight(weights + 16, shift);
  const w6 = scaledWeight(weights + 20, shift);
  const w7 = scaledWeight(weights + 24, shift);
  const w8 = scaledWeight(weights + 28, shift);
  for (let at = doubles - 64, end = at + 8 * count; at < end; at += 16, samples += 8, out += 8) {
    let sum = f64x2.add(f64x2.mul(w1, v128.load(at, 56)), f64x2.mul(w2, v128.load(at, 48)));
    sum = f64x2.add(sum, f64x2.add(f64x2.mul(w3, v128.load(at, 40)), f64x2.mul(w4, v128.load(at, 32))));
    sum = f64x2.add(sum, f64x2.add(f64x2.mul(w5, v128.load(at, 24)), f64x2.mul(w6, v128.load(at, 16))));
    sum = f64x2.add(sum, f64x2.add(f64x2.mul(w7, v128.load(at, 8)), f64x2.mul(w8, v128.load(at))));
    const predicted = i32x4.trunc_sat_f64x2_s_zero(f64x2.floor(sum));
    v128.store64_lane(out, inline.always(folded(i32x4.sub(v128.load64_zero(samples), predicted))), 0);
  }
}

export function partitionSums(residuals: i32, partitions: i32, size: i32, out: i32): i32 {
  let lanes = i32x4.splat(0);
  let bits = 0;
  for (const last = out + 8 * partitions; out < last; out += 8) {
    const end = residuals + 4 * size;
    let sums = i64x2.splat(0);
    for (; residuals + 16 <= end; residuals += 16) {
      const four = v128.load(residuals);
      lanes = v128.or(lanes, four);
      sums = i64x2.add(sums, i64x2.add(i64x2.extend_low_i32x4_u(four), i64x2.extend_high_i32x4_u(four)));
    }
    let sum = i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1);
    for (; residuals < end; residuals += 4) {
      bits |= load<i32>(residuals);
      sum += <i64>load<u32>(residuals);
    }
    store<f64>(out, <f64>sum);
  }
  return bits | anyLane(lanes);
}

export function rice(residuals: i32, count: i32, parameter: i32, position: i32): i32 {
  const stop: u32 = 1 << parameter;
  let at = (position >>> 5) << 2;
  let held: u32 = position & 31;
  let bits = <u64>load<u32>(at) >> <u64>(32 - held);
  for (const end = residuals + 4 * count; residuals < end; residuals += 4) {
    const value = load<u32>(residuals);
    let length = (value >> parameter) + parameter + 1;
    while (length > 32) {
      // The code is more than a word long, so it starts with zeros. They go out first.
      const zeros = min<u32>(32, length - parameter - 1);
      bits <<= <u64>zeros;
      held += zeros;
      store<u32>(at, <u32>(bits >> <u64>(held - 32)));
      at += (held >> 5) << 2;
      held &= 31;
      length -= zeros;
    }
    // A word is stored at every turn, and stored again until it is full. That is quicker than a branch.
    bits = (bits << (<u64>length)) | <u64>(stop | (value & (stop - 1)));
    held += length;
    store<u32>(at, <u32>(bits >> <u64>(held - 32)));
    at += (held >> 5) << 2;
    held &= 31;
  }
  store<u32>(at, <u32>(bits << (<u64>(32 - held))));
  return (at << 3) | held;
}

export function checksum(bytes: i32, count: i32, tables: i32): i32 {
  const end = bytes + count;
  let sum: u32 = 0;
  for (; bytes + 8 <= end; bytes += 8) {
    sum =
      <u32>load<u16>(tables + 2 * <u32>load<u8>(bytes, 7)) ^
      <u32>load<u16>(tables + 2 * <u32>load<u8>(bytes, 6), 512) ^
      <u32>load<u16>(tables + 2 * <u32>load<u8>(bytes, 5), 1024) ^
      <u32>load<u16>(tables + 2 * <u32>load<u8>(bytes, 4), 1536) ^
      <u32>load<u16>(tables + 2 * <u32>load<u8>(bytes, 3), 2048) ^
      <u32>load<u16>(tables + 2 * <u32>load<u8>(bytes, 2), 2560) ^
      <u32>load<u16>(tables + 2 * (<u32>load<u8>(bytes, 1) ^ (sum & 255)), 3072) ^
      <u32>load<u16>(tables + 2 * (<u32>load<u8>(bytes) ^ (sum >> 8)), 3584);
  }
  for (; bytes < end; bytes++)
    sum = ((sum & 255) << 8) ^ <u32>load<u16>(tables + 2 * (<u32>load<u8>(bytes) ^ (sum >> 8)));
  return sum;
}
