export { RealFft } from './real-fft.ts';
export { emptySpectra, type Framing, Stft } from './stft.ts';
export { usualWindowSize, WINDOW_NAMES, type WindowName, windowOf } from './windows.ts';
