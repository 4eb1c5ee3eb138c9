function loudestChannel(samples: Float64Array, channels: number): number {
  const energy = new Float64Array(channels);
  for (let i = 0; i < samples.length; i++) energy[i % channels] += samples[i] ** 2;
  return energy.indexOf(Math.max(...energy));
}

/**
 * The frame nearest to `frame` at which the loudest channel is zero, or has just changed sign.
 * A sum of the channels would not do: opposite channels cancel everywhere.
 */
export function nearestZeroCrossing(samples: Float64Array, channels: number, frame: number): number | undefined {
  const frames = samples.length / channels;
  const channel = loudestChannel(samples, channels);
  const crosses = (at: number): boolean => {
    if (at < 0 || at >= frames) return false;
    const sample = samples[at * channels + channel];
    return sample === 0 || (at > 0 && sample * samples[(at - 1) * channels + channel] < 0);
  };
  for (let distance = 0; distance <= frames; distance++) {
    if (crosses(frame - distance)) return frame - distance;
    if (crosses(frame + distance)) return frame + distance;
  }
  return undefined;
}
