export { type Band, type BiquadKind, bandBetween, biquad, humNotches } from './biquad.ts';
export { createCascade } from './cascade.ts';
export { type Chebyshev, chebyshev } from './chebyshev.ts';
export { gainOf, memoryFramesOf, type Section } from './section.ts';
