import { closeSync, openSync } from 'node:fs';
import { NoiseMeter } from '../dsp/fourier/index.ts';
import { roomToneOf, SampleQueue } from '../dsp/index.ts';
import { LoudnessMeter } from '../dsp/measure/index.ts';
import { encodeSamples, FORMAT_BITS, wavFraming } from '../formats/index.ts';
import { projectChannels } from '../project/index.ts';
import { attempt, type Reporter, serveTask, writeAll } from '../system/index.ts';
import { pump } from './pump.ts';
import type { TapRequest, Taps } from './tap.ts';

interface Flow {
  readonly channels: number;
  readonly sampleRate: number;
  readonly frames: number;
  /** Runs the whole stream into `sink`. */
  into<Sink extends { push(samples: Float64Array): void }>(sink: Sink): Sink;
}

const TAPS: { [Name in keyof Taps]: (flow: Flow, settings: Taps[Name]['settings']) => Taps[Name]['result'] } = {
  loudness: ({ channels, sampleRate, into }, { channelMask }) =>
    into(new LoudnessMeter({ channels, sampleRate, channelMask })).result,
  noise: ({ channels, into }, framing) => into(new NoiseMeter(channels, framing)).result,
  room: ({ channels, sampleRate, frames, into }) => {
    const all = new SampleQueue();
    into({ push: (samples) => all.add(samples) });
    const { samples } = all;
    const rowOf = (_: unknown, channel: number): Float64Array =>
      Float64Array.from({ length: frames }, (_, i) => samples[i * channels + channel]);
    return roomToneOf(Array.from({ length: channels }, rowOf), sampleRate);
  },
  wav: ({ channels, sampleRate, frames, into }, { path, format }) =>
    attempt(`Cannot write ${path}`, () => {
      const { head, tail } = wavFraming({ channels, sampleRate, frames, format, channelMask: 0 });
      const fd = openSync(path, 'wx', 0o600);
      let bytes = new Uint8Array(0);
      const push = (samples: Float64Array): void => {
        const sizeBytes = (samples.length * FORMAT_BITS[format]) / 8;
        if (bytes.length !== sizeBytes) bytes = new Uint8Array(sizeBytes);
        encodeSamples(format, samples, bytes);
        writeAll(fd, bytes);
      };
      try {
        writeAll(fd, head);
        into({ push });
        writeAll(fd, tail);
      } finally {
        closeSync(fd);
      }
      return null;
    }),
};

function listen<Name extends keyof Taps>(request: TapRequest<Name>, reporter: Reporter<never>): Taps[Name]['result'] {
  const { name, settings, stream } = request;
  const { mix, lanes, range, sampleRate } = stream;
  const frames = range.to - range.from;
  const into: Flow['into'] = (sink) => {
    pump(
      stream,
      (_, samples) => sink.push(samples),
      (done) => reporter.progress(done / frames),
    );
    return sink;
  };
  return TAPS[name]({ channels: mix ? projectChannels(mix) : lanes[0].channels, sampleRate, frames, into }, settings);
}

await serveTask(listen<keyof Taps>);
