// What the entries of a log must look like. A line's check finds damage, but not a log that something else has written.
// These ask for no more than the code relies on, since to refuse a log is to set work aside.
import { FADE_SHAPES } from '../../dsp/index.ts';
import { ENCODINGS, SAMPLE_FORMATS } from '../../formats/index.ts';
import { BLOCK_NAME } from '../../sequence/index.ts';
import { absentOr, hasShape, isCount, isNumber, isText, listOf, type Shape } from '../../system/index.ts';
import { SOURCE_KEY } from '../sources/facts.ts';

const oneOf =
  (choices: readonly unknown[]): Shape =>
  (value) =>
    choices.includes(value);
const upTo =
  (most: number): Shape =>
  (value) =>
    isCount(value) && (value as number) > 0 && (value as number) <= most;

const channels = upTo(2 ** 16);
const sampleRate = upTo(2 ** 32);
const encoding = oneOf(Object.keys(ENCODINGS));
const isPath = (value: unknown): boolean => typeof value === 'string' && !value.includes('\0');
const raw = absentOr({ sampleRate, channels, format: isText });
const fade = absentOr({ frames: isNumber, shape: oneOf(FADE_SHAPES) });
const rampShape = (value: unknown): boolean => isNumber(value) || [...FADE_SHAPES, 'bridge'].includes(value as string);
const recipe = { effect: isText, version: isCount, channel: absentOr(isCount), settings: {} };
const marker = { frames: isNumber, name: isText };
const source: Shape = {
  key: (value) => typeof value === 'string' && SOURCE_KEY.test(value),
  path: isPath,
  ...{ raw, sampleRate, channels, encoding, validBits: isCount, frames: isCount, sizeBytes: isNumber },
  parts: absentOr(listOf({ name: isPath, frames: isCount, dataOffsetBytes: isNumber })),
};
/** Room is made for each step that a checkpoint claims, so a claim must have a bound. */
const MOST_STEPS = 2 ** 22;

export const SHAPES = {
  head: {
    version: isCount,
    id: isText,
    paths: listOf(isPath),
    places: absentOr(listOf(isPath)),
    base: listOf(isText),
    raw,
  },
  source,
  checkpoint: {
    ...{ steps: upTo(MOST_STEPS), index: isCount, saved: Number.isInteger, definitions: isCount, entries: isCount },
    ...{
      segments: listOf(isText),
      positions: listOf(isCount),
      ids: Array.isArray,
      sources: listOf(source),
      blocks: isText,
    },
    journal: absentOr({ id: isText, sizeBytes: isCount, ending: isText, blockBytes: isCount }),
  },
  block: {
    checksum: (value) => BLOCK_NAME.test(`${value}.wav`) && isText(value),
    ...{ encoding, channels, validBits: isCount, frames: isCount, dataOffsetBytes: isCount },
  },
  channels,
  sampleRate,
  recipe,
  chain: absentOr(listOf({ command: isText, typed: {}, words: isText, recipe })),
  item: (value) =>
    hasShape(value, marker) ||
    hasShape(value, { gain: isNumber, bend: absentOr(listOf(isNumber)) }) ||
    hasShape(value, { frames: isNumber, text: isText, edges: listOf(isNumber) }),
  clip: {
    ...{ name: isText, offset: Number.isSafeInteger, frames: isCount, fadeIn: fade, fadeOut: fade },
    crossfade: absentOr({ beforeFrames: isNumber, afterFrames: isNumber, balance: isNumber }),
    ramps: absentOr(listOf({ shape: rampShape, silentAt: isNumber, fullAt: isNumber })),
    routing: absentOr(listOf(Number.isInteger)),
  },
  track: { name: isText, channels, gain: isNumber, pan: isNumber, envelope: { shape: oneOf(['linear', 'spline']) } },
  metadata: absentOr({ tags: {} }),
  step: {
    ...{ at: isCount, label: isText, cursor: isNumber },
    changes: listOf({ from: isNumber, to: isNumber, inserted: isNumber }),
    project: { sampleRate, format: oneOf(SAMPLE_FORMATS), channelMask: isNumber, headFrames: isNumber },
  },
  clipboard: { name: isText, frames: isNumber, markers: absentOr(listOf({ ...marker, position: isNumber })) },
} satisfies Record<string, Shape>;

/** Throws a `RangeError` unless `value` has the shape of its kind. */
export function checked<Value>(kind: keyof typeof SHAPES, value: Value): Value {
  if (!hasShape(value, SHAPES[kind])) throw new RangeError(`a bad ${kind}`);
  return value;
}
