// Describes the sound of an empty room, so that any length of it can be made: steady tones, and noise of some colour.
import { RealFft, usualWindowSize, windowOf } from '../fourier/index.ts';

/** A hum. Each channel has it as `cos × cosine + sin × sine`. */
export interface Hum {
  readonly radiansAFrame: number;
  readonly channels: readonly (readonly [cos: number, sin: number])[];
}

export interface RoomTone {
  readonly hums: readonly Hum[];
  /** For each channel, the RMS size of the bins of each band in a Hann window, once the hums are out. */
  readonly sizes: readonly (readonly number[])[];
  /** For each channel after the first, how each band correlates with that of the channel before. */
  readonly likeness: readonly (readonly number[])[];
}

const MOST_HUMS = 24;
/** A hum has so many times the median power of the bins within the second number of it. */
const HUM_CONTRAST = 40;
const HUM_CONTEXT_BINS = 24;
/** Over longer than this, the mains does not keep its phase. */
const HUM_SECONDS = 2;
/** A window with so many times the median power has a knock or a breath in it, and is left out. */
const DISTURBED = 3;

const brief = (value: number): number => Number(value.toPrecision(4));

export function roomWindowSize(sampleRate: number): number {
  return 2 * usualWindowSize(sampleRate);
}

/** The first bin of each band, and the end of the last. A band is a bin wide, or about a semitone if that is more. */
export function bandEdges(size: number): number[] {
  const edges = [0];
  for (let bin = 0; bin <= size / 2; edges.push(Math.min(bin, size / 2 + 1))) bin += 1 + (bin >> 4);
  return edges;
}

/** For a track of another width, every channel gets the first. */
export function roomToneIn(channels: number, tone: RoomTone): RoomTone {
  const { hums, sizes } = tone;
  if (sizes.length === channels) return tone;
  return {
    hums: hums.map((hum) => ({ ...hum, channels: Array(channels).fill(hum.channels[0]) })),
    sizes: Array(channels).fill(sizes[0]),
    likeness: Array(channels - 1).fill(sizes[0].map(() => 1)),
  };
}

/** In radians a frame, strongest first. */
function humFrequencies(rows: readonly Float64Array[], frames: number): number[] {
  const fft = new RealFft(2 ** Math.ceil(Math.log2(4 * frames)));
  const [padded, spectrum] = [new Float64Array(fft.size), new Float64Array(fft.size + 2)];
  const powers = new Float64Array(fft.size / 2 + 1);
  const window = windowOf('hann', frames);
  for (const row of rows) {
    for (let i = 0; i < frames; i++) padded[i] = row[i] * window[i];
    fft.forward(padded, spectrum);
    for (let at = 0; at < spectrum.length; at++) powers[at >> 1] += spectrum[at] * spectrum[at];
  }
  const stride = Math.round(fft.size / frames);
  const peaks: number[] = [];
  for (let bin = 4 * stride; bin < powers.length - 1; bin++) {
    if (powers[bin] <= powers[bin - 1] || powers[bin] < powers[bin + 1]) continue;
    if (powers.subarray(bin - 4 * stride, bin + 4 * stride).some((power) => power > powers[bin])) continue;
    const reach = Math.min(HUM_CONTEXT_BINS, Math.floor(bin / stride));
    const around = Float64Array.from(
      { length: 2 * reach + 1 },
      (_, i) => powers[bin + (i - reach) * stride] ?? powers[bin],
    );
    if (powers[bin] > HUM_CONTRAST * around.sort()[reach]) peaks.push(bin);
  }
  peaks.sort((a, b) => powers[b] - powers[a]);
  return peaks.slice(0, MOST_HUMS).map((bin) => {
    const [before, peak, after] = powers.subarray(bin - 1, bin + 2).map(Math.log);
    return (2 * Math.PI * (bin + ((before - after) / (2 * (before - 2 * peak + after)) || 0))) / fft.size;
  });
}

/** Takes a tone out of a row, and returns it. */
function extract(row: Float64Array, radians: number, window: Float64Array): [number, number] {
  let [cos, sin] = [0, 0];
  for (let i = 0; i < row.length; i++) {
    cos += (4 * row[i] * window[i] * Math.cos(radians * i)) / row.length;
    sin += (4 * row[i] * window[i] * Math.sin(radians * i)) / row.length;
  }
  for (let i = 0; i < row.length; i++) row[i] -= cos * Math.cos(radians * i) + sin * Math.sin(radians * i);
  return [brief(cos), brief(sin)];
}

/** The spectra of every channel in each window. */
function spectraOf(rows: readonly Float64Array[], size: number): Float64Array[][] {
  const [fft, window] = [new RealFft(size), windowOf('hann', size)];
  return Array.from({ length: Math.floor((4 * (rows[0].length - size)) / size) + 1 }, (_, index) =>
    rows.map((row) => {
      const spectrum = new Float64Array(size + 2);
      fft.forward(
        window.map((weight, i) => weight * row[(index * size) / 4 + i]),
        spectrum,
      );
      return spectrum;
    }),
  );
}

/** From a few seconds of each channel, and at least one window. It changes them. */
export function roomToneOf(rows: readonly Float64Array[], sampleRate: number): RoomTone {
  const size = roomWindowSize(sampleRate);
  const count = Math.ceil(rows[0].length / Math.max(2 * size, HUM_SECONDS * sampleRate));
  const frames = Math.floor(rows[0].length / count);
  const pieces = Array.from({ length: count }, (_, at) =>
    rows.map((row) => row.subarray(at * frames, (at + 1) * frames)),
  );
  const window = windowOf('hann', frames);
  const hums = humFrequencies(pieces.flat(), frames).map((radiansAFrame) => ({
    radiansAFrame,
    channels: pieces.map((piece) => piece.map((row) => extract(row, radiansAFrame, window)))[0],
  }));

  const all = pieces.flatMap((piece) => spectraOf(piece, size));
  const powers = all.map((spectra) =>
    spectra.reduce((sum, one) => one.reduce((own, part) => own + part * part, sum), 0),
  );
  const sounding = powers.filter((power) => power > 0).sort((a, b) => a - b);
  const calm = all.filter((_, at) => powers[at] > 0 && powers[at] <= DISTURBED * sounding[sounding.length >> 1]);
  const edges = bandEdges(size);
  const product = (a: number, b: number): number[] =>
    edges.slice(1).map((end, band) => {
      let sum = 0;
      for (const spectra of calm)
        for (let at = 2 * edges[band]; at < 2 * end; at++) sum += spectra[a][at] * spectra[b][at];
      return sum / (end - edges[band]) / Math.max(1, calm.length);
    });
  const sizes = rows.map((_, channel) => product(channel, channel).map(Math.sqrt));
  return {
    hums,
    sizes: sizes.map((row) => Array.from(row, brief)),
    likeness: sizes
      .slice(1)
      .map((row, before) =>
        Array.from(product(before, before + 1), (mean, band) =>
          Number((mean / (row[band] * sizes[before][band]) || 0).toFixed(3)),
        ),
      ),
  };
}
