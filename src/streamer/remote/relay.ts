// Turns an editor's packets into one unbroken WAV stream.
import type { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { Dither, foldToStereo, type Processor } from '../../dsp/index.ts';
import { createResampler } from '../../dsp/resample/index.ts';
import { encodeSamples, FORMAT_BITS, frameBytes } from '../../formats/index.ts';
import { nowMs } from '../clock.ts';
import { type Packet, packetsOf } from './packet.ts';
import type { StreamShape } from './wav-stream.ts';

/** Sound that has waited this long for a listener is dropped, so that the listener skips ahead. */
const STALE_MS = 500;

/** Fewer channels are folded, so that all are still heard. Mono goes to the first two of more. */
function withChannels({ samples, channels, channelMask }: Packet, wanted: number): Float64Array {
  if (channels === wanted) return samples;
  const folded = channels === 1 || wanted < channels;
  const [source, width] = folded ? [foldToStereo(samples, channels, channelMask), 2] : [samples, channels];
  const out = new Float64Array((samples.length / channels) * wanted);
  for (let frame = 0; frame < samples.length / channels; frame++) {
    if (wanted === 1) out[frame] = (source[2 * frame] + source[2 * frame + 1]) / 2;
    else
      for (let channel = 0; channel < width; channel++) out[frame * wanted + channel] = source[frame * width + channel];
  }
  return out;
}

/** Turns packets into the bytes of a stream whose shape cannot change, though the project's may. */
export function encoderOf({ sampleRate, channels, format }: StreamShape): (packet: Packet) => Uint8Array {
  const dither = FORMAT_BITS[format] <= 16 ? new Dither(FORMAT_BITS[format], channels) : undefined;
  let resampler: Processor | undefined;
  return (packet) => {
    let samples = withChannels(packet, channels);
    if (samples.length === 0) {
      samples = resampler?.flush() ?? samples;
      resampler = undefined;
    } else if (packet.sampleRate !== sampleRate) {
      resampler ??= createResampler({ channels, fromRate: packet.sampleRate, toRate: sampleRate });
      samples = resampler.push(samples);
    }
    dither?.apply(samples);
    const bytes = new Uint8Array((samples.length / channels) * frameBytes({ encoding: format, channels }));
    encodeSamples(format, samples, bytes);
    return bytes;
  };
}

/**
 * Writes what an editor plays to `out` as raw samples, until either goes.
 * If somebody hears it `live`, what `out` is too slow for is skipped.
 */
export async function relay(editor: Socket, shape: StreamShape, out: Writable, live: boolean): Promise<void> {
  const encode = encoderOf(shape);
  let waiting: Packet[] = [];
  const flush = (): void => {
    if (waiting.length > 0 && nowMs() - waiting[0].sentAtMs > STALE_MS) {
      waiting = waiting.filter(({ sentAtMs, samples }) => nowMs() - sentAtMs < STALE_MS / 10 || samples.length === 0);
      waiting = waiting.filter(({ samples }, index) => samples.length > 0 || index === waiting.length - 1);
    }
    while (waiting.length > 0 && out.writableLength === 0) out.write(encode(waiting.shift() as Packet), flush);
  };
  const hangUp = (): void => void editor.destroy();
  out.on('close', hangUp);
  editor.write('\n');
  try {
    for await (const packet of packetsOf(editor)) {
      if (live) waiting.push(packet);
      else await new Promise((resolve) => out.write(encode(packet), resolve));
      flush();
    }
  } catch {
    // However the editor went, its sound has ended.
  }
  out.off('close', hangUp);
  flush();
  for (const packet of waiting.splice(0)) out.write(encode(packet));
}
