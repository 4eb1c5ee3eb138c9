// `peaks -o OUT.png`: a bare waveform for a web page, with audiowaveform's flags, sizes and colours.

import { GLYPH, pngOf, Raster } from '../formats/images/index.ts';
import type { AudioFile } from '../formats/index.ts';
import { ExtremesReader, type ExtremesShape } from '../peaks/whole-file/index.ts';
import { Failure } from '../system/index.ts';
import type { PictureCall } from './peaks-picture-flags.ts';

const Ink = { background: 0, border: 1, label: 2, waveform: 3 } as const;
const TICK = 10;
const TICK_SECONDS = [1, 60, 3600].flatMap((unit) => [1, 2, 5, 10, 20, 30].map((count) => count * unit));
const LEAST_TICK_PIXELS = 60;

function drawAxis(raster: Raster, startSeconds: number, pixelsPerSecond: number): void {
  const { width, height } = raster;
  const step =
    TICK_SECONDS.find((seconds) => seconds * pixelsPerSecond >= LEAST_TICK_PIXELS) ??
    86_400 * Math.ceil(LEAST_TICK_PIXELS / pixelsPerSecond / 86_400);
  raster.frame(0, 0, width, height, Ink.border);
  for (
    let seconds = Math.ceil(startSeconds / step) * step;
    (seconds - startSeconds) * pixelsPerSecond < width;
    seconds += step
  ) {
    const x = Math.round((seconds - startSeconds) * pixelsPerSecond);
    const clock = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60].slice(
      seconds < 3600 ? 1 : 0,
    );
    const label = clock.map((part) => `${part}`.padStart(2, '0')).join(':');
    const left = x - Math.floor((label.length * GLYPH.width) / 2);
    for (const top of [0, height - TICK]) raster.fill(x, top, 1, TICK, Ink.border);
    if (left >= 0 && left + label.length * GLYPH.width <= width)
      raster.write(left, height - TICK - GLYPH.height - 2, label, Ink.label);
  }
}

/** `values` has the least and the greatest of each channel at each pixel. */
function drawWaveform(raster: Raster, values: Int16Array, channels: number, call: PictureCall): void {
  const { amplitudeScale, bar, withAxis } = call;
  const scale = amplitudeScale ?? 32767 / values.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
  const inset = Number(withAxis);
  const pitch = (raster.height - 2 * inset) / channels;
  const [barWidth, stride] = bar ? [bar.width, bar.width + bar.gap] : [1, 1];
  for (let channel = 0; channel < channels; channel++) {
    const [top, bottom] = [channel, channel + 1].map((edge) => inset + Math.floor(edge * pitch));
    const yOf = (value: number): number =>
      bottom - 1 - Math.floor(((Math.max(-32768, Math.min(32767, value * scale)) + 32768) * (bottom - top)) / 65536);
    const ink = Ink.waveform + (channel % (raster.palette.length - Ink.waveform));
    for (let x = 0; 2 * x * channels < values.length; x += stride) {
      let [low, high] = [32767, -32768];
      for (
        let at = 2 * (x * channels + channel);
        at < Math.min(values.length, 2 * (x + stride) * channels);
        at += 2 * channels
      )
        [low, high] = [Math.min(low, values[at]), Math.max(high, values[at + 1])];
      const length = yOf(low) - yOf(high) + 1;
      for (let column = 0; column < barWidth; column++) {
        const radius = bar?.isRounded ? barWidth / 2 : 0;
        const cut =
          radius &&
          Math.min((length - 1) >> 1, Math.round(radius - Math.sqrt(radius ** 2 - (column + 0.5 - radius) ** 2)));
        raster.fill(x + column, yOf(high) + cut, 1, length - 2 * cut, ink);
      }
    }
  }
}

/** `binFrames` is the zoom, unless the call fits a range to the width. */
export function waveformPng(file: AudioFile, shape: ExtremesShape, call: PictureCall): Buffer {
  const { width, height, startSeconds, endSeconds, colours } = call;
  const { sampleRate } = file;
  const from = Math.round(startSeconds * sampleRate);
  if (from >= file.frames)
    throw new Failure(
      `${file.path}: --start is not before its end, at ${(file.frames / sampleRate).toFixed(3)} seconds`,
    );
  const fitted =
    endSeconds === undefined
      ? call.fitsAll
        ? file.frames - from
        : undefined
      : (endSeconds - startSeconds) * sampleRate;
  const binFrames = fitted === undefined ? shape.binFrames : Math.max(1, Math.ceil(fitted / width));
  const values = new ExtremesReader().read(file, from, Math.min(file.frames, from + width * binFrames), {
    ...shape,
    binFrames,
  });
  const raster = new Raster(width, height, [colours.background, colours.border, colours.label, ...colours.waveform]);
  drawWaveform(raster, values, shape.splitChannels ? file.channels : 1, call);
  if (call.withAxis) drawAxis(raster, startSeconds, sampleRate / binFrames);
  return pngOf(raster, call.compression);
}
