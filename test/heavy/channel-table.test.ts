import { describe, expect, it } from 'vitest';
import { read, written } from '../formats/files.ts';
import { difference, readWav, sine } from '../support/audio.ts';
import { ffmpegSamples, lacks, output } from '../support/programs.ts';
import { channelOf, interleaved, levelAt, middle } from '../support/signal.ts';

const RATE = 48000;
const FRAMES = 7200;
const MASKS = [
  [4, 1, 8],
  [3, 0x30, 0xc],
  [7, 0xb, 0x103],
  [0x33, 0x107, 0xf, 0x603],
  [0x37, 0x607, 0x3b],
  [0x3f, 0x137, 0x60f, 3],
  [0x70f, 0x637],
  [0x63f, 0xff, 0x5033],
];
const SHAPES = MASKS.flatMap((masks, index) =>
  [0, ...masks].map((channelMask) => ({ channels: index + 1, channelMask })),
);
/** From section 4.3.9 of the Vorbis I specification. */
const VORBIS_SPEAKERS = [
  'C',
  'L R',
  'L C R',
  'L R BL BR',
  'L C R BL BR',
  'L C R BL BR LFE',
  'L C R SL SR BC LFE',
  'L C R SL SR BL BR LFE',
];
const WAV_SPEAKERS = 'L R C LFE BL BR BC SL SR'.split(' ');
const hertzOf = (channel) => 500 + 700 * channel;
const tones = (channels) =>
  interleaved(...Array.from({ length: channels }, (_, channel) => sine(FRAMES, hertzOf(channel), RATE, 0.25))).map(
    (sample) => Math.round(sample * 2 ** 15) / 2 ** 15 + 0,
  );

const viaWav = (program, argsOf) => (path) => {
  output(program, ...argsOf(path, `${path}.wav`));
  return readWav(`${path}.wav`);
};
const sndfile = viaWav('sndfile-convert', (from, to) => ['-pcm16', from, to]);
const DECODERS = {
  wav: sndfile,
  rf64: sndfile,
  w64: sndfile,
  aiff: sndfile,
  flac: viaWav('flac', (from, to) => ['-d', '-s', from, '-o', to]),
  mp3: viaWav('lame', (from, to) => ['--decode', '--quiet', from, to]),
  // libsndfile gives libvorbis's channels as they are. oggdec would put some counts in WAV's order and not others.
  ogg(path, channels) {
    const { samples } = sndfile(path);
    const stored = VORBIS_SPEAKERS[channels - 1].split(' ');
    const inWavOrder = WAV_SPEAKERS.filter((speaker) => stored.includes(speaker));
    return {
      samples: interleaved(...inWavOrder.map((speaker) => channelOf(samples, channels, stored.indexOf(speaker)))),
    };
  },
  opus: viaWav('opusdec', (from, to) => ['--quiet', '--no-dither', from, to]),
  m4a: (path) => ({ samples: ffmpegSamples(path) }),
};

/** Each channel has its own tone at its level, and none of the others. */
function expectInPlace(samples, channels, label) {
  for (let channel = 0; channel < channels; channel++) {
    const row = middle(channelOf(samples, channels, channel).slice(0, FRAMES));
    const heard = Array.from({ length: channels }, (_, other) => levelAt(row, hertzOf(other), RATE) + 12);
    const verdicts = heard.map((level) => (Math.abs(level) < 1 ? 'whole' : level < -25 ? 'none' : level));
    expect(verdicts, `${label}, channel ${channel + 1}`).toEqual(
      heard.map((_, other) => (other === channel ? 'whole' : 'none')),
    );
  }
}

describe.skipIf(lacks('ffmpeg', 'sndfile-convert', 'flac', 'lame', 'opusdec'))('the channels of an export', () => {
  it.each(Object.keys(DECODERS))(
    'are whole and in their places in %s',
    async (container) => {
      // The samples of a lossy file do not depend on its mask, so a few masks are enough there.
      const lossy = /mp3|ogg|opus|m4a/.test(container);
      const shapes = SHAPES.filter(
        ({ channels, channelMask }) =>
          !lossy || channelMask === 0 || (container !== 'm4a' && channelMask === MASKS[channels - 1][1]),
      );
      for (const shape of shapes.filter(({ channels }) => container !== 'mp3' || channels <= 2)) {
        const label = `${shape.channels} channels of mask ${shape.channelMask.toString(16)}`;
        const samples = tones(shape.channels);
        const path = await written(container, samples, { ...shape, sampleRate: RATE });
        const decoded = DECODERS[container](path, shape.channels).samples;
        if (lossy) expectInPlace(decoded, shape.channels, label);
        else expect(difference(decoded, samples), label).toBe(0);
        if (container === 'm4a') continue;
        expect(decoded.length, label).toBe(samples.length);
        const own = await read(path);
        expect(difference(own.samples, decoded), `${label}, read back`).toBeLessThan(lossy ? 0.01 : 1e-9);
        if (shape.channels > 2) expect(own.channelMask, label).toBe(shape.channelMask);
        if (container === 'flac' && shape.channels > 2 && shape.channelMask) {
          expect(readWav(`${path}.wav`).chunks['fmt '].readUInt32LE(20), label).toBe(shape.channelMask);
        }
      }
    },
    300_000,
  );
});
