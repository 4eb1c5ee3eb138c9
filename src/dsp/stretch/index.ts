import { usualWindowSize } from '../fourier/index.ts';
import type { Processor, StreamShape } from '../processor.ts';
import { createVocoder } from './vocoder.ts';

export { createVocoder, STRETCH_MODES, type StretchMode } from './vocoder.ts';

/**
 * Makes audio `factor` times as long at the same pitch, so 0.5 plays twice as fast. It gives exactly
 * round(frames × factor) frames in all, and holds back about one window of 45 ms until more comes or it is flushed.
 */
export function createStretcher({ channels, sampleRate, factor }: StreamShape & { factor: number }): Processor {
  return createVocoder(channels, { window: 'hann', size: usualWindowSize(sampleRate), overlap: 4 }, factor, 'locked');
}
