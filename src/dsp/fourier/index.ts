export { NoiseMeter, type NoiseProfile } from './noise-profile.ts';
export { PowerMeter, type Readable, sharedPowerMeter } from './power-meter.ts';
export { RealFft } from './real-fft.ts';
export { type Response, responseAt, type SoftCutoff, softCutoffAt } from './response.ts';
export { emptySpectra, type Framing, type Steering, Stft } from './stft.ts';
export { usualWindowSize, WINDOW_NAMES, type WindowName, windowOf } from './windows.ts';
