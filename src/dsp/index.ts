export { type Curve, type CurvePoint, curveAt, curveExtent, sampleCurve } from './curve.ts';
export { DEMO_FRAMES, DEMO_RATE, demoSamples } from './demo.ts';
export { Dither } from './dither.ts';
export { foldToStereo } from './downmix.ts';
export { crossfadeGain, FADE_CURVES, FADE_SHAPES, type FadeShape } from './fade.ts';
export { fromDecibels, toDecibels } from './level.ts';
export type { Processor, StreamShape } from './processor.ts';
export { mapTime, type TimeMap, timeMapAlong } from './time-map.ts';
export { nearestZeroCrossing } from './zero-crossing.ts';
