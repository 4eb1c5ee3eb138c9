import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { addTally, emptyTally, LoudnessMeter, loudnessOf } from '../../src/dsp/measure/index.ts';
import { noise, sine, writeWav } from '../support/audio.ts';
import { lacks } from '../support/programs.ts';

function measured(samples, shape, { simd = true, pieceFrames = 1e9 } = {}) {
  const meter = new LoudnessMeter(shape, simd);
  const piece = pieceFrames * shape.channels;
  for (let at = 0; at < samples.length; at += piece) meter.push(samples.subarray(at, at + piece));
  return meter.result;
}

/** A 1 kHz tone at 16 kHz that goes through levels, each for some seconds, in the channels that `gains` allows. */
function tones(parts, gains = [1, 1]) {
  const mono = parts.flatMap(([decibels, seconds]) =>
    Array.from(sine(16000 * seconds, 1000, 16000, 10 ** (decibels / 20))),
  );
  return new Float64Array(mono.length * gains.length).map(
    (_, i) => mono[Math.floor(i / gains.length)] * gains[i % gains.length],
  );
}

/** Noise whose level wanders, with pauses. */
function programme(frames, channels, sampleRate) {
  return noise(frames * channels, 'f32').map((sample, i) => {
    const seconds = i / channels / sampleRate;
    return Math.fround(
      sample * 0.4 * Math.max(0, Math.sin(seconds * 1.3) + 0.6) * (0.5 + 0.45 * Math.sin(seconds / 3)),
    );
  });
}

const STEREO = { channels: 2, sampleRate: 16000 };

describe('the loudness meter', () => {
  it.each([
    ['a steady tone', [[-23, 20]]],
    [
      'quiet parts, which the relative gate leaves out',
      [
        [-36, 10],
        [-23, 60],
        [-36, 10],
      ],
    ],
    [
      'near silence, which the absolute gate leaves out',
      [
        [-72, 10],
        [-36, 10],
        [-23, 60],
        [-36, 10],
        [-72, 10],
      ],
    ],
    [
      'loud and soft parts',
      [
        [-26, 20],
        [-20, 20.1],
        [-26, 20],
      ],
    ],
  ])('reads -23 LUFS for the EBU case of %s', (_, parts) => {
    expect(Math.abs(measured(tones(parts), STEREO).integrated + 23)).toBeLessThan(0.1);
  });

  it.each([
    [
      10,
      [
        [-20, 20],
        [-30, 20],
      ],
    ],
    [
      15,
      [
        [-50, 20],
        [-35, 20],
        [-20, 20],
        [-35, 20],
        [-50, 20],
      ],
    ],
  ])('reads the EBU range of %d LU', (range, parts) => {
    expect(measured(tones(parts), STEREO).range).toBeCloseTo(range, 1);
  });

  it('leaves out the LFE and adds 1.5 dB for a surround, by the mask or by the usual order', () => {
    const alone = (channel, channelMask) => {
      const gains = [0, 0, 0, 0, 0, 0].with(channel, 1);
      return measured(tones([[-20, 1]], gains), { ...STEREO, channels: 6, channelMask }).integrated;
    };
    expect(alone(3, 0)).toBe(-Infinity);
    expect(alone(4, 0) - alone(0, 0)).toBeCloseTo(1.49, 2);
    expect(alone(5, 0x60f) - alone(2, 0x60f)).toBeCloseTo(1.49, 2);
    expect(alone(3, 0x707)).toBeCloseTo(alone(0, 0x707), 6);
  });

  it('finds the peak between samples', () => {
    const samples = new Float64Array(4800).map((_, i) => 0.5 * Math.sin((Math.PI / 2) * i + Math.PI / 4));
    expect(measured(samples, { channels: 1, sampleRate: 48000 }).truePeak).toBeCloseTo(-6.02, 1);
  });

  it('has no loudness for silence or for less than a block', () => {
    expect(measured(new Float64Array(64000), STEREO)).toEqual({ integrated: -Infinity, range: 0, truePeak: -Infinity });
    expect(measured(tones([[-20, 0.3]]), STEREO).integrated).toBe(-Infinity);
  });

  it.each([1, 3, 20])('reads %d channels alike in any pieces, without SIMD, and in parts', (channels) => {
    const shape = { channels, sampleRate: channels > 3 ? 1000 : 4000 };
    const frames = 9 * shape.sampleRate;
    const samples = programme(frames, channels, shape.sampleRate);
    const tally = emptyTally();
    for (const [from, to] of [
      [0, 1234],
      [1234, frames - 999],
      [frames - 999, frames],
    ]) {
      const meter = new LoudnessMeter(shape);
      meter.measurePart(from, to, (at, out) => out.set(samples.subarray(at * channels, at * channels + out.length)));
      addTally(tally, meter.tally);
    }
    const whole = measured(samples, shape);
    for (const other of [
      measured(samples, shape, { pieceFrames: 13 }),
      measured(samples, shape, { simd: false }),
      loudnessOf(tally),
    ]) {
      for (const key of Object.keys(whole)) expect(other[key]).toBeCloseTo(whole[key], 4);
    }
  });

  it.skipIf(lacks('ffmpeg')).each([
    [1, 22050],
    [2, 48000],
    [6, 8000],
  ])('agrees with ffmpeg on %d channels at %d Hz', (channels, rate) => {
    const samples = programme(20 * rate, channels, rate);
    const filter = 'ebur128=metadata=1,ametadata=print:file=-';
    const path = writeWav(samples, { format: 'f32', channels, rate });
    const { stdout } = spawnSync('ffmpeg', ['-v', 'error', '-i', path, '-af', filter, '-f', 'null', '-'], {
      encoding: 'utf8',
    });
    const last = (key) => Number([...stdout.matchAll(new RegExp(`r128\\.${key}=(.*)`, 'g'))].at(-1)[1]);
    const { integrated, range } = measured(samples, { channels, sampleRate: rate });
    expect(Math.abs(integrated - last('I'))).toBeLessThan(0.05);
    expect(Math.abs(range - last('LRA'))).toBeLessThan(0.1);
  });
});
