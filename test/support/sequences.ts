// Sequences with known samples, and a store with a tiny k, so that short tests meet every case of the size rule.
import { onTestFinished } from 'vitest';
import { closeAudioFile, openAudioFile } from '../../src/formats/index.ts';
import { BlockStore, framesOf, getSamples, sequenceOf } from '../../src/sequence/index.ts';
import { noise, scratchFolder, writeWav } from './audio.ts';

export function smallStore(minFrames) {
  const folder = scratchFolder();
  return { folder, store: new BlockStore({ folder: () => folder, sampleRate: 8000, minFrames }) };
}

/** A file of noise, as a sequence and as a plain array. */
export function noiseSource(frames, { channels = 1, format = 's16', seed = 1 } = {}) {
  const samples = noise(frames * channels, format, seed);
  const file = openAudioFile(writeWav(samples, { format, channels }));
  onTestFinished(() => closeAudioFile(file));
  return { file, sequence: sequenceOf(file), samples: [...samples] };
}

export function contentsOf(sequence) {
  const samples = new Float64Array(framesOf(sequence) * sequence.channels);
  getSamples(sequence, 0, samples);
  return [...samples];
}

/** Turns two random numbers into a range within `frames`. It may be empty. */
export function rangeIn(frames, a, b) {
  const [from, to] = [a % (frames + 1), b % (frames + 1)].sort((x, y) => x - y);
  return { from, to };
}
