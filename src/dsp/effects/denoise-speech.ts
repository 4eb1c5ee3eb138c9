import { type Framing, Stft, usualWindowSize } from '../fourier/index.ts';
import { sharedWorkspace } from '../fourier/stft-workspace.ts';
import type { Processor, Reach, StreamShape } from '../processor.ts';
import { NoiseTracker, trackerReach } from '../repair/noise-tracker.ts';
import { SUPPRESSOR_SECONDS, Suppressor } from '../repair/suppressor.ts';
import { SampleQueue } from '../sample-queue.ts';

interface SpeechDenoising {
  /** The gain of a bin that holds only noise. */
  readonly floor: number;
}

/** Tracks the noise ahead of the audio, which waits until the noise around it is known. */
export function denoiseSpeech({ channels, sampleRate }: StreamShape, { floor }: SpeechDenoising): Processor {
  const size = usualWindowSize(sampleRate);
  const framing: Framing = { window: 'hann', size, overlap: 4 };
  const bins = size / 2 + 1;
  const trackers = Array.from({ length: channels }, () => new NoiseTracker(size, sampleRate));
  const suppressors = trackers.map(() => new Suppressor(bins, size / 4 / sampleRate, floor));
  const workspace = sharedWorkspace(channels, 'hann', size, size / 4);
  const [ahead, waiting, noises] = [0, 0, 0].map(() => new SampleQueue());
  const delaySteps = trackerReach(size, sampleRate).after;
  /** The step that the tracker takes next, and that of the first of `noises`. Step n covers frames from n × size on. */
  let [nextStep, firstStep] = [0, -delaySteps];
  ahead.extend((size / 4) * channels).fill(0);

  const stft = new Stft(channels, framing, (spectra, centreFrame) => {
    const due = Math.min(nextStep - delaySteps - 1, Math.max(0, Math.floor(centreFrame / size)));
    if (firstStep < due) {
      noises.take((due - firstStep) * bins * channels);
      firstStep = due;
      for (let channel = 0; channel < channels; channel++)
        suppressors[channel].expect(noises.samples.subarray(channel * bins));
    }
    for (let channel = 0; channel < channels; channel++) suppressors[channel].reduce(spectra[channel]);
  });
  const track = (samples: Float64Array): void => {
    workspace.frames.set(samples);
    trackers.forEach((tracker, channel) => {
      workspace.analyseChannel(0, channel, workspace.spare);
      workspace.analyseChannel(size / 2, channel, workspace.spectra[0]);
      noises.add(tracker.step([workspace.spare, workspace.spectra[0]]));
    });
  };
  const run = (): Float64Array => {
    let known = 0;
    for (; ahead.length >= 1.5 * size * channels; ahead.take(size * channels)) {
      track(ahead.samples.subarray(0, 1.5 * size * channels));
      if (nextStep++ >= delaySteps) known += size * channels;
    }
    return stft.push(waiting.take(known));
  };
  return {
    push(samples) {
      ahead.add(samples);
      waiting.add(samples);
      return run();
    },
    flush() {
      const rest = new SampleQueue();
      ahead.extend((delaySteps + 3) * size * channels).fill(0);
      rest.add(run());
      rest.add(stft.flush());
      return rest.take();
    },
  };
}

export function denoiseSpeechReach(_: SpeechDenoising, sampleRate: number): Reach {
  const size = usualWindowSize(sampleRate);
  const { before, after } = trackerReach(size, sampleRate);
  const leadFrames = (before + 3) * size + 10 * SUPPRESSOR_SECONDS * sampleRate;
  return { leadFrames, aheadFrames: (after + 3) * size, gridFrames: size };
}
