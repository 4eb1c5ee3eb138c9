/** Each gives the weight at an angle that goes once round the circle over the window. */
const WINDOWS = {
  hann: (angle: number): number => 0.5 - 0.5 * Math.cos(angle),
  blackman: (angle: number): number => 0.42 - 0.5 * Math.cos(angle) + 0.08 * Math.cos(2 * angle),
  rectangular: (): number => 1,
};

export type WindowName = keyof typeof WINDOWS;
export const WINDOW_NAMES = Object.keys(WINDOWS) as WindowName[];

/** A periodic window: its peak of 1 is at `size / 2`. */
export function windowOf(name: WindowName, size: number): Float64Array {
  return Float64Array.from({ length: size }, (_, i) => WINDOWS[name]((2 * Math.PI * i) / size));
}

/** The power of two that is nearest to 45 ms: long enough to part a voice's harmonics, and shorter than a syllable. */
export function usualWindowSize(sampleRate: number): number {
  return 2 ** Math.max(6, Math.min(16, Math.round(Math.log2(0.045 * sampleRate))));
}
