import { expect, it } from 'vitest';
import { GapFinder } from '../../src/formats/ffmpeg/gaps.ts';
import { seeded } from '../support/audio.ts';

/** The gaps among 200 packets of 20 ms, each as late as `lateMs` says. */
function gapsOf(lateMs) {
  const finder = new GapFinder(1000);
  for (let packet = 0; packet < 200; packet++) finder.add(20 * packet + lateMs(packet), 20);
  finder.end();
  return finder.gaps.map(({ position, frames }) => [position, frames]);
}

const random = seeded(1);
it.each([
  ['one lost packet', (packet) => (packet >= 50 ? 20 : 0), [[1000, 20]]],
  [
    'two losses close together',
    (packet) => (packet >= 50 ? 100 : 0) + (packet >= 52 ? 40 : 0),
    [
      [1000, 100],
      [1040, 40],
    ],
  ],
  ['a loss before the last packet', (packet) => (packet === 199 ? 500 : 0), [[3980, 500]]],
  ['sound that starts after the picture', () => 500, [[0, 500]]],
  ["an encoder's delay", () => 40, []],
  ['jitter', () => Math.round(60 * random()), []],
  ['a clock that drifts', (packet) => packet, []],
  ['one wild timestamp', (packet) => (packet === 50 ? 9000 : 0), []],
  ['a jump back', (packet) => (packet >= 50 ? -900 : 0), []],
  ['a jump of hours', (packet) => (packet >= 50 ? 1e7 : 0), []],
])('timestamps with %s get the right silence', (_, lateMs, gaps) => {
  expect(gapsOf(lateMs)).toEqual(gaps);
});
