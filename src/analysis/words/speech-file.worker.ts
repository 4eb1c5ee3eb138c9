// Writes a range of a track as every recogniser takes it: one channel of 16 bits at 16 kHz, after a header of 44 bytes.

import { closeSync, openSync } from 'node:fs';
import { createResampler } from '../../dsp/resample/index.ts';
import { encodeSamples, wavFraming } from '../../formats/index.ts';
import { readTrack } from '../../render/index.ts';
import { attempt, serveTask, writeAll } from '../../system/index.ts';
import type { SpeechRequest } from './tasks.ts';

const SPEECH_RATE = 16000;
const READ_FRAMES = 2 ** 14;

await serveTask(({ track, range, sampleRate, path }: SpeechRequest, { progress }) =>
  attempt(`Cannot write ${path}`, () => {
    const { channels } = track;
    const frames = Math.round(((range.to - range.from) * SPEECH_RATE) / sampleRate);
    const resampler = createResampler({ channels: 1, fromRate: sampleRate, toRate: SPEECH_RATE });
    const fd = openSync(path, 'wx', 0o600);
    const write = (samples: Float64Array): void => {
      const bytes = new Uint8Array(2 * samples.length);
      encodeSamples('s16', samples, bytes);
      writeAll(fd, bytes);
    };
    try {
      writeAll(fd, wavFraming({ channels: 1, sampleRate: SPEECH_RATE, frames, format: 's16', channelMask: 0 }).head);
      for (let from = range.from; from < range.to; from += READ_FRAMES) {
        const mono = new Float64Array(Math.min(READ_FRAMES, range.to - from));
        const samples = new Float64Array(mono.length * channels);
        readTrack(track, from, samples);
        for (let at = 0; at < samples.length; at++) mono[Math.floor(at / channels)] += samples[at] / channels;
        write(resampler.push(mono));
        progress((from - range.from) / (range.to - range.from));
      }
      write(resampler.flush());
    } finally {
      closeSync(fd);
    }
    return null;
  }),
);
