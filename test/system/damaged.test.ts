// The small files that trimbin keeps for itself, when they are JSON but not what it wrote.
import { expect, it } from 'vitest';
import { holderOf } from '../../src/storage/folder/lock-file.ts';
import { readNote } from '../../src/streamer/index.ts';
import { firstState } from '../../src/streamer/record/take-state-file.ts';
import { Failure } from '../../src/system/index.ts';
import { graphicsOf } from '../../src/tui/pixels/graphics.ts';
import { fileOf } from '../formats/files.ts';

const fileWith = (value) => fileOf(JSON.stringify(value), 'small');

it('a lock that names no machine or no time holds nobody out', () => {
  const holder = { pid: 42, host: 'another machine', sinceMs: 1e12 };
  expect(holderOf(fileWith(holder))).toEqual(holder);
  for (const change of [{ host: undefined }, { sinceMs: 'a' }, { user: {} }])
    expect(holderOf(fileWith({ ...holder, ...change }))).toBeUndefined();
});

it("a take's note with a member of the wrong kind is passed over", () => {
  const plan = { path: 'a.wav', socket: 's', shape: { sampleRate: 8000, channels: 1, format: 's16' } };
  const state = firstState(plan);
  expect(readNote(fileWith(state))).toEqual(state);
  for (const change of [{ plan: { ...plan, placing: -1 } }, { markers: [null] }, { frames: 'a' }])
    expect(readNote(fileWith({ ...state, ...change }))).toBeUndefined();
});

it('a terminal that claims cells of any size is given the usual ones', () => {
  expect(graphicsOf('\x1b[6;30;14t', 80, 24).cell).toEqual({ width: 14, height: 30 });
  expect(graphicsOf('\x1b[6;99999999999;14t', 80, 24).cell).toEqual({ width: 10, height: 20 });
});

it('a refusal that quotes a very long value keeps its subject and its cause', () => {
  expect(new Failure(`a.txt line 3: ${'x'.repeat(60_000)} is not a time`).message).toMatch(
    /^a\.txt line 3: x{1,900}…x{1,900} is not a time$/,
  );
});
