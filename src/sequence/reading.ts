// The one way to read frames, whatever their source.

import { reverseFrames, traitsOf } from '../dsp/index.ts';
import { readPcm } from '../formats/index.ts';
import { costOf } from './derived.ts';
import type { Cursor, Signal } from './pass.ts';
import { signalOf, throughRecipe } from './pass.ts';
import { framesOf } from './sequence.ts';
import { Tiles } from './tiles.ts';
import type { Derived, Sequence, Source } from './tree.ts';
import { eachRun, isDerived, leafAt } from './tree.ts';

const tilesBySource = new WeakMap<Derived, Tiles>();
const signals = new WeakMap<Derived, Signal>();

/** Reads a range that may reach beyond the ends, where it is silent. `readDerived` is given each run of such a source. */
function readRuns(
  { root, channels }: Sequence,
  from: number,
  out: Float64Array,
  readDerived: (source: Derived, startFrame: number, part: Float64Array) => void,
): void {
  out.fill(0, 0, Math.max(0, -from) * channels).fill(0, Math.max(0, (root?.frames ?? 0) - from) * channels);
  eachRun(root, from, from + out.length / channels, ({ source, startFrame, frames }, offset) => {
    const part = out.subarray(offset * channels, (offset + frames) * channels);
    if (isDerived(source)) readDerived(source, startFrame, part);
    else if (source) readPcm(source, startFrame, part);
    else part.fill(0);
  });
}

function readExactly(source: Derived, from: number, out: Float64Array): void {
  tilesOf(source).read(from, out);
}

/** Quick, but with lead-ins cut short: only for a provisional picture. */
export function readRoughly(source: Derived, from: number, out: Float64Array): void {
  const cursor = fused(source).open(from, true);
  cursor.read(out);
  cursor.close?.();
}

/** An input that is read through the tiles of its own sources. */
function tiled(sequence: Sequence, backwards = false): Signal {
  const { channels } = sequence;
  return signalOf(channels, (from, out, rough) => {
    const start = backwards ? framesOf(sequence) - from - out.length / channels : from;
    readRuns(sequence, start, out, rough ? readRoughly : readExactly);
    if (backwards) reverseFrames(out, channels);
  });
}

/** An input whose derived sources run within the reader's own pass, and so are cut into no tiles of their own. */
function inline(sequence: Sequence): Signal {
  const { channels } = sequence;
  return {
    channels,
    open(from, rough) {
      let inner: { source: Derived; cursor: Cursor; at: number } | undefined;
      const readDerived = (source: Derived, startFrame: number, part: Float64Array): void => {
        // Past a short cut, reading on costs less than another lead-in.
        const skip = inner?.source === source ? startFrame - inner.at : -1;
        if (!inner || skip < 0 || skip > costOf(source).leadFrames) {
          inner?.cursor.close?.();
          inner = { source, cursor: fused(source).open(startFrame, rough), at: startFrame };
        } else if (skip > 0) {
          const scratch = new Float64Array(Math.min(skip, 4096) * channels);
          for (let left = skip * channels; left > 0; left -= scratch.length)
            inner.cursor.read(scratch.subarray(0, left));
        }
        inner.cursor.read(part);
        inner.at = startFrame + part.length / channels;
      };
      const { read } = signalOf(channels, (at, out) => readRuns(sequence, at, out, readDerived)).open(from);
      return { read, close: () => inner?.cursor.close?.() };
    },
  };
}

/** Several inputs often share their sources, which would run again for each. Nor can a pass run backwards. */
function canFuse({ inputs, recipe }: Derived): boolean {
  return inputs.length === 1 && recipe.effect !== 'reverse';
}

function overTiles(source: Derived): Signal {
  return throughRecipe(
    source,
    source.inputs.map((input) => tiled(input, source.recipe.effect === 'reverse')),
  );
}

/** A source as one pass with all the recipes under it. */
function fused(source: Derived): Signal {
  const signal =
    signals.get(source) ?? (canFuse(source) ? throughRecipe(source, source.inputs.map(inline)) : overTiles(source));
  signals.set(source, signal);
  return signal;
}

function tilesOf(source: Derived): Tiles {
  let tiles = tilesBySource.get(source);
  if (tiles) return tiles;
  const { leadFrames } = traitsOf(source.recipe, source.sampleRate);
  // A recipe with no memory takes its input's very samples, so that a gain agrees with the peaks under it.
  if (leadFrames === 0) tiles = new Tiles(overTiles(source), 0);
  else tiles = new Tiles(fused(source), costOf(source).leadFrames);
  tilesBySource.set(source, tiles);
  return tiles;
}

/** Fills `out` with interleaved samples from frame `from` on. */
export function readSource(source: Source, from: number, out: Float64Array): void {
  if (isDerived(source)) readExactly(source, from, out);
  else readPcm(source, from, out);
}

/** Fills `out` with interleaved samples from frame `from` on. Beyond its ends a sequence is silent. */
export function getSamples(sequence: Sequence, from: number, out: Float64Array): void {
  readRuns(sequence, from, out, readExactly);
}

/**
 * Gets ready to read at a frame, until a time by `performance.now`. Says whether it is ready. The interface calls it
 * in frame after frame, so that a long lead-in holds up no key.
 */
export function prepareFrame({ root }: Sequence, frame: number, deadlineMs: number): boolean {
  if (!root || frame < 0 || frame >= root.frames) return true;
  const [{ source, startFrame }, within] = leafAt(root, frame);
  if (!isDerived(source)) return true;
  const at = startFrame + within;
  if (traitsOf(source.recipe, source.sampleRate).leadFrames > 0) return tilesOf(source).prepare(at, deadlineMs);
  const inner = source.recipe.effect === 'reverse' ? source.frames - 1 - at : at;
  return source.inputs.every((input) => prepareFrame(input, inner, deadlineMs));
}
