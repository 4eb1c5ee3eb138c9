// AssemblyScript. The least and greatest 16-bit value of each bin, by audiowaveform's arithmetic.
// src/peaks/whole-file/extremes.ts is the caller and the plain twin.

// The first three write samples as 16-bit ones, eight at a time. Integers lose their low bits.

/** It writes five at a time. */
export function s24(input: i32, samples: i32, out: i32): void {
  const tops = i8x16(1, 2, 4, 5, 7, 8, 10, 11, 13, 14, 0, 0, 0, 0, 0, 0);
  for (const end = out + 2 * samples; out < end; input += 60, out += 40) {
    v128.store(out, i8x16.swizzle(v128.load(input), tops));
    v128.store(out, i8x16.swizzle(v128.load(input, 15), tops), 10);
    v128.store(out, i8x16.swizzle(v128.load(input, 30), tops), 20);
    v128.store(out, i8x16.swizzle(v128.load(input, 45), tops), 30);
  }
}

export function s32(input: i32, samples: i32, out: i32): void {
  for (const end = out + 2 * samples; out < end; input += 32, out += 16) {
    v128.store(out, i16x8.narrow_i32x4_s(i32x4.shr_s(v128.load(input), 16), i32x4.shr_s(v128.load(input, 16), 16)));
  }
}

function scaled(four: v128, rounds: bool): v128 {
  const finite = v128.and(four, f32x4.lt(f32x4.abs(four), f32x4.splat(f32.POSITIVE_INFINITY)));
  const value = f32x4.mul(finite, f32x4.splat(32767));
  return i32x4.trunc_sat_f32x4_s(rounds ? f32x4.nearest(value) : value);
}

export function float32(input: i32, samples: i32, out: i32, rounds: bool): void {
  for (const end = out + 2 * samples; out < end; input += 32, out += 16) {
    const a = inline.always(scaled(v128.load(input), rounds));
    v128.store(out, i16x8.narrow_i32x4_s(a, inline.always(scaled(v128.load(input, 16), rounds))));
  }
}

/** Replaces each frame by the mean of its channels, cut towards zero. */
export function mix(input: i32, frames: i32, channels: i32): void {
  let out = input;
  const end = out + 2 * frames;
  if (channels === 2) {
    for (; out < end; input += 32, out += 16) {
      const a = i32x4.extadd_pairwise_i16x8_s(v128.load(input));
      const b = i32x4.extadd_pairwise_i16x8_s(v128.load(input, 16));
      const halfA = i32x4.shr_s(i32x4.add(a, i32x4.shr_u(a, 31)), 1);
      v128.store(out, i16x8.narrow_i32x4_s(halfA, i32x4.shr_s(i32x4.add(b, i32x4.shr_u(b, 31)), 1)));
    }
  }
  for (; out < end; out += 2) {
    let sum = 0;
    for (const next = input + 2 * channels; input < next; input += 2) sum += load<i16>(input);
    store<i16>(out, sum / channels);
  }
}

/** Writes a least and a greatest value for each channel of each bin. It uses 32 bytes at `spare`. */
export function reduce(input: i32, frames: i32, channels: i32, binFrames: i32, out: i32, spare: i32): void {
  for (; frames > 0; frames -= binFrames, input += 2 * binFrames * channels) {
    const length = min(frames, binFrames);
    // A vector holds as many whole frames as fit, or eight channels of one.
    const group = min(length, max(1, 8 / channels));
    for (let first = 0; first < channels; first += 8) {
      const last = input + 2 * ((length - group) * channels + first);
      let low = v128.load(last);
      let high = low;
      for (let at = input + 2 * first; at < last; at += 2 * group * channels) {
        low = i16x8.min_s(low, v128.load(at));
        high = i16x8.max_s(high, v128.load(at));
      }
      v128.store(spare, low);
      v128.store(spare, high, 16);
      for (let lane = 0; lane < min(8, channels - first); lane++, out += 4) {
        let least: i32 = i16.MAX_VALUE;
        let greatest: i32 = i16.MIN_VALUE;
        for (let i = 0, at = spare + 2 * lane; i < group; i++, at += 2 * channels) {
          least = min<i32>(least, load<i16>(at));
          greatest = max<i32>(greatest, load<i16>(at, 16));
        }
        store<i16>(out, least);
        store<i16>(out, greatest, 2);
      }
    }
  }
}
