import { type Framing, Stft, usualWindowSize } from '../fourier/index.ts';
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
  const [ahead, waiting, noises, output] = [0, 0, 0, 0].map(() => new SampleQueue());
  const delaySteps = trackerReach(size, sampleRate).after;
  /** The step that the tracker takes next, and that of the first of `noises`. Step n covers frames from n × size on. */
  let [nextStep, firstStep] = [0, -delaySteps];
  ahead.extend((size / 4) * channels).fill(0);

  const stft = new Stft(channels, framing, (spectra, centreFrame) => {
    const last = nextStep - delaySteps - 1;
    for (; firstStep < Math.min(last, Math.max(0, Math.floor(centreFrame / size))); firstStep++)
      noises.take(bins * channels);
    spectra.forEach((spectrum, channel) => {
      suppressors[channel].reduce(spectrum, noises.samples.subarray(channel * bins, (channel + 1) * bins));
    });
  });
  const run = (): void => {
    for (; ahead.samples.length >= 1.5 * size * channels; ahead.take(size * channels)) {
      trackers.forEach((tracker, channel) => {
        tracker.step(ahead.samples, channel, channels, noises.extend(bins));
      });
      if (nextStep++ >= delaySteps) output.add(stft.push(waiting.take(size * channels)));
    }
  };
  return {
    push(samples) {
      ahead.add(samples);
      waiting.add(samples);
      run();
      return output.take();
    },
    flush() {
      ahead.extend((delaySteps + 3) * size * channels).fill(0);
      run();
      output.add(stft.flush());
      return output.take();
    },
  };
}

export function denoiseSpeechReach(_: SpeechDenoising, sampleRate: number): Reach {
  const size = usualWindowSize(sampleRate);
  const { before, after } = trackerReach(size, sampleRate);
  const leadFrames = (before + 3) * size + 10 * SUPPRESSOR_SECONDS * sampleRate;
  return { leadFrames, aheadFrames: (after + 3) * size, gridFrames: size };
}
