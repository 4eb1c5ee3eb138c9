// Samples whose header does not say what they are.
import { describe, expect, it } from 'vitest';
import { chunk, noise, pcmBytes, riff, sine } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';
import { be, bytes, fileOf, fmt, iff, le, read } from './files.ts';

const tone = (bits) =>
  sine(2000, 441, 8000, 0.3).map((sample) => Math.round(sample * 2 ** (bits - 1)) / 2 ** (bits - 1) + 0);
const words = (samples, place) => chunk('data', le(4, ...Array.from(samples, (sample) => place(sample) >>> 0)));
const floats = (samples, scale) =>
  chunk(
    'data',
    pcmBytes(
      samples.map((sample) => sample * scale),
      'f32',
    ),
  );
const extended = (format, ...extension) => chunk('fmt ', bytes(format.subarray(8), ...extension));
const extensible = (bits, valid) =>
  extended(fmt({ tag: 0xfffe, bits, align: 4 }), le(2, 22, valid), le(4, 4, 1, 0, 0, 0));
const as32 = fmt({ bits: 32 });

describe('four bytes that are said to be an integer', () => {
  it.each([
    ["Cool Edit's 24.0 floats", fmt({ bits: 24, align: 4 }), floats(tone(24), 2 ** 23), 24],
    ["Cool Edit's 24.0 floats of 16-bit audio", fmt({ bits: 24, align: 4 }), floats(tone(16), 2 ** 23), 16],
    ["Cool Edit's 16.8 floats", extended(as32, le(2, 2, 1)), floats(tone(24), 2 ** 15), 24],
    ['20 bits, low', fmt({ bits: 20, align: 4 }), words(tone(20), (x) => x * 2 ** 19), 20],
    ['20 bits, low under zeros', fmt({ bits: 20, align: 4 }), words(tone(20), (x) => (x * 2 ** 19) & 0xfffff), 20],
    ['20 bits, at the top of the low three', fmt({ bits: 20, align: 4 }), words(tone(20), (x) => x * 2 ** 23), 20],
    ['20 bits, high', fmt({ bits: 20, align: 4 }), words(tone(20), (x) => x * 2 ** 31), 20],
    ['20 of 32 valid bits, low', extensible(32, 20), words(tone(20), (x) => x * 2 ** 19), 20],
    ['24 of 32 valid bits, low', extensible(32, 24), words(tone(24), (x) => x * 2 ** 23), 24],
    ['24 of 32 valid bits, high', extensible(32, 24), words(tone(24), (x) => x * 2 ** 31), 24],
  ])('are read rightly as %s', async (_, format, data, bits) => {
    const path = fileOf(riff(format, data));
    expect(await read(path)).toMatchObject({ samples: tone(bits), warnings: [] });
  });

  it.each([
    [fmt({ bits: 24, align: 4 }), floats(tone(24), 2 ** 23), 24],
    [fmt({ bits: 20, align: 4 }), words(tone(20), (x) => x * 2 ** 19), 20],
  ])('keep their samples through an overwrite (%#)', async (format, data, bits) => {
    const path = fileOf(riff(format, data));
    await run(await openEditor(path), 'select 0 0.125; delete; overwrite --force');
    expect((await read(path)).samples).toEqual(tone(bits).subarray(1000));
  });

  it.each([
    ['s24in32', words(tone(24), (x) => x * 2 ** 23)],
    ['s24in32', words(tone(24), (x) => (x * 2 ** 23) & 0xffffff)],
    ['f16.8', floats(tone(24), 2 ** 15)],
    ['f32', floats(tone(24), 1)],
  ])('overrule a header of 32 bits where they are plainly %s, with a warning', async (encoding, data) => {
    const warnings = [expect.stringContaining(`look like ${encoding}`)];
    expect(await read(riff(as32, data))).toMatchObject({ samples: tone(24), warnings });
  });

  it.each([
    ['loud', as32, noise(2000, 's32')],
    ['quiet, from a 24-bit converter', as32, tone(16).map((sample) => sample / 256)],
    ['quiet but for one sample', as32, tone(24).map((sample, i) => (i === 1500 ? 0.5 : sample / 256))],
    ['quiet, in an extensible header', extensible(32, 32), tone(24).map((sample) => sample / 256)],
    ['a square wave', as32, tone(24).map((sample) => (sample < 0 ? -0.5 : 0.5))],
  ])('stay 32-bit integers when they are %s', async (_, format, samples) => {
    expect(
      await read(
        riff(
          format,
          words(samples, (x) => x * 2 ** 31),
        ),
      ),
    ).toMatchObject({ samples, warnings: [] });
  });

  it('stay so in a quiet export of our own', async () => {
    const path = fileOf(
      riff(
        as32,
        words(tone(32), (x) => x * 2 ** 31),
      ),
    );
    await run(await openEditor(path), `gain -50; export ${path}.wav --format s32`);
    expect(await read(`${path}.wav`)).toMatchObject({ encoding: 's32', warnings: [] });
  });
});

describe('an AIFF whose sound comes before COMM', () => {
  const sound = bytes(be(4, 0, 0), Buffer.alloc(101, 64));
  const comm = (frames) => iff('COMM', bytes(be(2, 1), be(4, frames), be(2, 8, 0x400b), be(4, 0xfa000000, 0)));
  it.each([
    ['as it should be', iff('SSND', sound), 101],
    ['with no pad byte', iff('SSND', sound).subarray(0, -1), 101],
    ['with a size that counts the pad byte', iff('SSND', sound, 110), 101],
    ['with a size that is one short', iff('SSND', sound, 108), 101],
    ['with a count that is one short', iff('SSND', sound), 100],
  ])('has its last frame %s', async (_, ssnd, counted) => {
    expect((await read(iff('FORM', bytes('AIFF', ssnd, comm(counted))))).samples).toEqual(
      new Float64Array(101).fill(0.5),
    );
  });
});
