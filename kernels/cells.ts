// AssemblyScript. Sums up rows of f32 powers into the cells of a spectrogram, and packs them. Counts are multiples of 4.
// src/analysis/spectrogram/cell-steps.ts is the caller and the plain twin, and gives the very same bits.

export function scale(values: i32, count: i32, factor: f32): void {
  const factors = f32x4.splat(factor);
  for (const end = values + 4 * count; values < end; values += 16)
    v128.store(values, f32x4.mul(v128.load(values), factors));
}

export function merge(above: i32, cell: i32, count: i32, share: f32): void {
  const shares = f32x4.splat(share);
  const maxima = 4 * count;
  for (const end = cell + maxima; cell < end; cell += 16, above += 16) {
    v128.store(above, f32x4.add(v128.load(above), f32x4.mul(v128.load(cell), shares)));
    v128.store(above + maxima, f32x4.pmax(v128.load(above + maxima), v128.load(cell + maxima)));
  }
}

export function pack(row: i32, values: i32, count: i32, droppedBits: i32, check: i32): void {
  for (let to = row + 4, end = to + count; to < end; to += 4, values += 16) {
    const tops = i32x4.shr_u(v128.load(values), droppedBits);
    const low = <i32>load<u8>(i32x4.extract_lane(tops, 0)) | ((<i32>load<u8>(i32x4.extract_lane(tops, 1))) << 8);
    const high = <i32>load<u8>(i32x4.extract_lane(tops, 2)) | ((<i32>load<u8>(i32x4.extract_lane(tops, 3))) << 8);
    const word = low | (high << 16);
    store<i32>(to, word);
    check = check * 31 + word;
  }
  store<i32>(row, check | 1);
}
