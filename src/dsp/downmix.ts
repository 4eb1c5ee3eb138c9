/** Where each WAVE speaker bit stands, from bit 0 up: left, right or centre. */
const SIDES = 'LRCCLRLRCLRCLCRLCR';

/** For each channel, its share of the left and of the right speaker. */
function shares(channels: number, channelMask: number): [number, number][] {
  if (channels === 1) return [[1, 1]];
  const named = [...SIDES].filter((_, bit) => channelMask & (1 << bit));
  const unscaled = Array.from({ length: channels }, (_, channel): [number, number] => {
    const side = (channels > 2 && named[channel]) || 'LR'[channel % 2];
    return side === 'C' ? [Math.SQRT1_2, Math.SQRT1_2] : side === 'L' ? [1, 0] : [0, 1];
  });
  const scale = Math.sqrt(2 / channels);
  return unscaled.map(([left, right]) => [left * scale, right * scale]);
}

/**
 * Folds any number of channels onto two speakers, so that all are heard. Mono and stereo pass unchanged;
 * more channels go by their speaker names, or else left and right in turn, at equal total power.
 */
export function foldToStereo(samples: Float64Array, channels: number, channelMask: number): Float32Array {
  if (channels === 2) return Float32Array.from(samples);
  const frames = samples.length / channels;
  const stereo = new Float32Array(2 * frames);
  shares(channels, channelMask).forEach(([left, right], channel) => {
    for (let frame = 0; frame < frames; frame++) {
      stereo[2 * frame] += samples[frame * channels + channel] * left;
      stereo[2 * frame + 1] += samples[frame * channels + channel] * right;
    }
  });
  return stereo;
}
