import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  crossfadeGain,
  curveAt,
  curveExtent,
  Dither,
  FADE_CURVES,
  FADE_SHAPES,
  foldToStereo,
  mapTime,
  nearestZeroCrossing,
  sampleCurve,
  timeMapAlong,
} from '../../src/dsp/index.ts';
import { noise, rms } from '../support/audio.ts';

const pointsOf = (...pairs) => pairs.map(([x, y]) => ({ x, y }));

const curves = fc.record({
  shape: fc.constantFrom('linear', 'spline'),
  points: fc
    .uniqueArray(fc.record({ x: fc.nat(200), y: fc.nat(40).map((y) => y / 10) }), {
      minLength: 1,
      selector: ({ x }) => x,
    })
    .map((points) => points.toSorted((a, b) => a.x - b.x)),
});

describe('a curve', () => {
  it('is straight between its points, and flat beyond them', () => {
    const values = new Float64Array(8);
    sampleCurve({ shape: 'linear', points: pointsOf([2, 1], [6, 3]) }, 0, values);
    expect([...values]).toEqual([1, 1, 1, 1.5, 2, 2.5, 3, 3]);
  });

  it('passes through its points and stays between each pair of them', () => {
    fc.assert(
      fc.property(curves, (curve) => {
        curve.points.forEach((a, i) => {
          const b = curve.points[i + 1] ?? a;
          expect(curveAt(curve, a.x)).toBe(a.y);
          for (const t of [0.1, 0.5, 0.9]) {
            const y = curveAt(curve, a.x + t * (b.x - a.x));
            expect(Math.abs(y - (a.y + b.y) / 2)).toBeLessThanOrEqual(Math.abs(b.y - a.y) / 2 + 1e-12);
          }
        });
      }),
    );
  });

  it('has no corner as a spline', () => {
    const curve = { shape: 'spline', points: pointsOf([0, 0], [10, 1], [40, 2]) };
    expect((curveAt(curve, 10) - curveAt(curve, 9.9999)) / (curveAt(curve, 10.0001) - curveAt(curve, 10))).toBeCloseTo(
      1,
      3,
    );
  });

  it('knows its extent over any range', () => {
    fc.assert(
      fc.property(curves, fc.nat(220), fc.nat(100), (curve, from, length) => {
        const values = new Float64Array(length + 1);
        sampleCurve(curve, from, values);
        const [low, high] = curveExtent(curve, from, from + length);
        expect(low).toBeCloseTo(Math.min(...values), 12);
        expect(high).toBeCloseTo(Math.max(...values), 12);
      }),
    );
  });

  it('maps time by its integral', () => {
    const map = timeMapAlong({ shape: 'linear', points: pointsOf([0, 1], [1000, 3]) }, 2000);
    expect([500, 1000, 2000, 2010].map((frame) => Math.round(mapTime(map, frame)))).toEqual([750, 2000, 5000, 5010]);
  });
});

describe('dither', () => {
  it.each([0.25, 0.5, 0.9])('makes rounding right on average, with the same noise at %d of a step', (fraction) => {
    const samples = new Float64Array(100_000).fill(fraction / 128);
    new Dither(8, 1).apply(samples);
    const errors = samples.map((sample) => Math.round(sample * 128) - fraction);
    expect(Math.abs(errors.reduce((sum, error) => sum + error) / errors.length)).toBeLessThan(0.01);
    expect(rms(errors)).toBeCloseTo(0.5, 1);
  });

  it('leaves audio that already fits, also beside audio that does not', () => {
    const exact = noise(1000, 's16');
    const samples = Float64Array.from([...exact, ...noise(1000, 'f32')]);
    const dither = new Dither(16, 2);
    dither.apply(samples.subarray(0, 500));
    expect(dither.used).toBe(false);
    dither.apply(samples);
    expect([dither.used, samples.subarray(0, 1000)]).toEqual([true, exact]);
  });
});

describe('folding to stereo', () => {
  const heard = (channels, mask, channel) => [
    ...foldToStereo(
      Float64Array.from({ length: channels }, (_, i) => (i === channel ? 1 : 0)),
      channels,
      mask,
    ),
  ];

  it('passes mono and stereo unchanged', () => {
    expect([heard(1, 0, 0), heard(2, 3, 0), heard(2, 3, 1)]).toEqual([
      [1, 1],
      [1, 0],
      [0, 1],
    ]);
  });

  it('puts each speaker of 5.1 on its side, at equal power', () => {
    const shares = [0, 1, 2, 3, 4, 5].map((channel) => heard(6, 0x3f, channel));
    expect(shares.map(([left, right]) => Math.sign(right - left))).toEqual([-1, 1, 0, 0, -1, 1]);
    for (const share of shares) expect(Math.hypot(...share) ** 2).toBeCloseTo(1 / 3, 6);
  });

  it('takes unnamed channels left and right in turn', () => {
    expect([0, 1, 2].map((channel) => heard(3, 0, channel).map(Math.sign))).toEqual([
      [1, 0],
      [0, 1],
      [1, 0],
    ]);
  });
});

describe('a fade', () => {
  it.each(FADE_SHAPES)('of the shape %s rises from 0 to 1', (shape) => {
    const gains = Array.from({ length: 101 }, (_, i) => FADE_CURVES[shape](i / 100));
    expect([gains[0], gains[100]]).toEqual([0, 1]);
    expect(gains.every((gain, i) => i === 0 || gain > gains[i - 1])).toBe(true);
  });

  it.each([0, 0.3, 1])('across a join keeps the power at a balance of %d', (balance) => {
    for (const t of [0, 0.2, 0.5, 0.75]) {
      const [a, b] = [crossfadeGain(t, balance), crossfadeGain(1 - t, balance)];
      expect(a * a + b * b + 2 * (1 - balance) * a * b).toBeCloseTo(1, 12);
    }
  });
});

describe('the nearest zero crossing', () => {
  it('is found on either side', () => {
    const samples = Float64Array.of(1, -1, -1, -1, -1, -1, 0, -1);
    expect([2, 5].map((frame) => nearestZeroCrossing(samples, 1, frame))).toEqual([1, 6]);
  });

  it('is that of the loudest channel', () => {
    expect(nearestZeroCrossing(Float64Array.of(0.1, 1, -0.1, 1, 0.1, 1, -0.1, -1), 2, 1)).toBe(3);
  });

  it('is missing from a signal that keeps its sign', () => {
    expect(nearestZeroCrossing(Float64Array.of(1, 2, 1), 1, 1)).toBeUndefined();
  });
});
