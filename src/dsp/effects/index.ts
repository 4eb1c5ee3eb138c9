// Every export is an effect: it makes a Processor from a StreamShape and its settings, which are plain data.
// Threads find an effect by the name that it has here.

export { compress } from './compressor.ts';
export { denoise } from './denoise.ts';
export { filter } from './filter.ts';
export { fourierFilter, sweep } from './fourier-filter.ts';
export { fade, gain, gainAlong, offset } from './gain.ts';
export { limit } from './limiter.ts';
export { noise } from './noise.ts';
export { tone } from './oscillator.ts';
export { resample } from './resample.ts';
export { pitch, stretch } from './stretch.ts';
