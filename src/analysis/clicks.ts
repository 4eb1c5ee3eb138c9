import { type Range, trackFrames } from '../project/index.ts';
import { reaching } from './gaps.ts';
import type { Steps, Survey } from './survey.ts';

// A click is a jump in the waveform that nothing near it comes close to, but for a few other clicks. Jumps are measured
// by the fourth difference, which music and speech hardly show in, and the audio is judged in short blocks by the
// greatest jump in each.

/** How many blocks to each side must be calmer. The nearest few may belong to the click itself. */
const CONTEXT_BLOCKS = 25;
const OWN_BLOCKS = 2;
/** How many times greater than every jump in its context a click's is. */
const CONTRAST = 4;
/** A jump of less than this share of the threshold is too faint to hear. */
const FAINTEST_SHARE = 1 / 16;
/** Clicks may come this many in a row. More are the pulses of a voice or a buzz. */
const MOST_IN_A_ROW = 4;
/** So may a few pulses of a voice stand out from the rest, but not by this much. */
const CONTRAST_IN_A_ROW = 6;
const FAINTEST_SHARE_IN_A_ROW = 1 / 4;
const WIDEST_BLOCKS = 3;
/** How far to each side the blocks reach that decide on one. */
const MARGIN_BLOCKS = MOST_IN_A_ROW * (CONTEXT_BLOCKS + WIDEST_BLOCKS) + OWN_BLOCKS;
const WINDOW_BLOCKS = 2048;
/** The difference takes in this many frames to each side. */
const REACH_FRAMES = 2;

export interface Click extends Range {
  readonly channels: readonly number[];
  /** The height of the jump, with full scale at 1. */
  readonly level: number;
}

/** Six times the jump at sample `i`. */
function jumpAt(samples: Float64Array, i: number, stride: number): number {
  const near = samples[i - stride] + samples[i + stride];
  return Math.abs(samples[i - 2 * stride] + samples[i + 2 * stride] - 4 * near + 6 * samples[i]);
}

/** The greatest of those among `count` samples of one channel, from `i` on. */
function greatestJump(samples: Float64Array, i: number, count: number, stride: number): number {
  let a = samples[i - 2 * stride];
  let b = samples[i - stride];
  let c = samples[i];
  let d = samples[i + stride];
  let greatest = 0;
  for (let at = i + 2 * stride, end = at + count * stride; at < end; at += stride) {
    const e = samples[at];
    const jump = Math.abs(a + e - 4 * (b + d) + 6 * c);
    if (jump > greatest) greatest = jump;
    a = b;
    b = c;
    c = d;
    d = e;
  }
  return greatest;
}

/** How many narrow jumps of over `least` follow one another to one side of a block. A wide one counts as too many. */
function rivalsBeside(jumps: Float64Array, at: number, stride: number, least: number): number {
  let [rivals, width, last] = [0, 0, OWN_BLOCKS];
  for (let away = OWN_BLOCKS + 1; away <= Math.max(CONTEXT_BLOCKS, rivals && last + CONTEXT_BLOCKS); away++) {
    if (jumps[at + away * stride] <= least) continue;
    if (rivals > 0 && away === last + 1) width++;
    else [rivals, width] = [rivals + 1, 1];
    if (width > WIDEST_BLOCKS || rivals >= MOST_IN_A_ROW) return MOST_IN_A_ROW;
    last = away;
  }
  return rivals;
}

function standsOut(jumps: Float64Array, at: number, stride: number, mayBeInRow: boolean): boolean {
  for (let away = 1; away <= OWN_BLOCKS; away++) {
    if (Math.max(jumps[at - away * stride], jumps[at + away * stride]) > jumps[at]) return false;
  }
  const rivals = (contrast: number): number =>
    rivalsBeside(jumps, at, -stride, jumps[at] / contrast) + rivalsBeside(jumps, at, stride, jumps[at] / contrast);
  return rivals(CONTRAST) === 0 || (mayBeInRow && rivals(CONTRAST_IN_A_ROW) < MOST_IN_A_ROW);
}

/** Finds clicks. It reads all the audio that reaches `threshold`, since no summary tells a click from music. */
export class ClickFinder {
  private readonly blockFrames: number;
  private readonly end: number;

  /** `clearFrames` is how far to each side of a click, or of a row of them, there is nothing like it. */
  constructor(
    private readonly survey: Survey,
    private readonly threshold: number,
    clearFrames: number,
  ) {
    this.blockFrames = Math.max(4, Math.min(4096, Math.round(clearFrames / CONTEXT_BLOCKS)));
    this.end = trackFrames(survey.track);
  }

  /** The clicks of a range, in order. It stops soon after one that is `enough`. */
  *find(range: Range, enough: (last: Range, count: number) => boolean): Steps<Click[]> {
    const { survey, blockFrames, threshold } = this;
    const { channels } = survey.track;
    const loud = reaching(threshold);
    const limit = Math.min(this.end, blockFrames * Math.ceil(range.to / blockFrames));
    const found: Click[] = [];
    for (let at = range.from - (range.from % blockFrames); at < limit; yield at) {
      const cell = survey.next(at, limit, loud);
      if (!cell) break;
      const first = Math.floor(cell.from / blockFrames);
      const blocks = Math.min(WINDOW_BLOCKS, Math.ceil(limit / blockFrames) - first);
      const jumps = yield* this.jumpsOf(first - MARGIN_BLOCKS, blocks + 2 * MARGIN_BLOCKS);
      for (let i = 0; i < blocks * channels; i++) {
        const place = i + MARGIN_BLOCKS * channels;
        const share = jumps[place] / 6 / threshold;
        if (share < FAINTEST_SHARE || !standsOut(jumps, place, channels, share >= FAINTEST_SHARE_IN_A_ROW)) continue;
        const click = this.clickIn(first + Math.floor(i / channels), i % channels);
        if (!click || click.from < range.from || click.from >= range.to) continue;
        const last = found.at(-1);
        if (last && click.from - last.from <= OWN_BLOCKS * blockFrames) found[found.length - 1] = joined(last, click);
        else if (last && enough(last, found.length)) return found;
        else found.push(click);
      }
      at = (first + blocks) * blockFrames;
      const last = found.at(-1);
      if (last && at - last.from > (OWN_BLOCKS + 1) * blockFrames && enough(last, found.length)) break;
    }
    return found;
  }

  /** The frames of some blocks at which a jump can be measured. */
  private framesOf(firstBlock: number, blocks: number): Range {
    const from = Math.max(REACH_FRAMES, firstBlock * this.blockFrames);
    return { from, to: Math.min(this.end - REACH_FRAMES, (firstBlock + blocks) * this.blockFrames) };
  }

  /** Reads a range piece by piece, each with the frames around it that its jumps take in. */
  private *piecesOf({ from, to }: Range): Generator<Range & { samples: Float64Array }> {
    const step = this.survey.readFrames - 2 * REACH_FRAMES;
    for (let at = from; at < to; at += step) {
      const end = Math.min(to, at + step);
      yield { from: at, to: end, samples: this.survey.read({ from: at - REACH_FRAMES, to: end + REACH_FRAMES }) };
    }
  }

  /** For each of some blocks, the greatest jump of each channel. */
  private *jumpsOf(firstBlock: number, blocks: number): Steps<Float64Array> {
    const { blockFrames } = this;
    const { channels } = this.survey.track;
    const jumps = new Float64Array(blocks * channels);
    for (const piece of this.piecesOf(this.framesOf(firstBlock, blocks))) {
      const offset = piece.from - firstBlock * blockFrames;
      raiseJumps(jumps, piece.samples, channels, offset, blockFrames);
      yield piece.to;
    }
    return jumps;
  }

  /** The greatest jump of a block in one channel, if the block reaches the threshold there. */
  private clickIn(block: number, channel: number): Click | undefined {
    const { channels } = this.survey.track;
    let [frame, greatest, peak] = [0, 0, 0];
    for (const { from, to, samples } of this.piecesOf(this.framesOf(block, 1))) {
      for (let at = from, i = REACH_FRAMES * channels + channel; at < to; at++, i += channels) {
        const jump = jumpAt(samples, i, channels);
        if (jump > greatest) [frame, greatest] = [at, jump];
        peak = Math.max(peak, Math.abs(samples[i]));
      }
    }
    return peak >= this.threshold
      ? { from: frame, to: frame + 1, channels: [channel], level: greatest / 6 }
      : undefined;
  }
}

/** Takes a piece into the greatest jumps of its blocks. `offset` is how far after the first block's start it lies. */
function raiseJumps(
  jumps: Float64Array,
  samples: Float64Array,
  channels: number,
  offset: number,
  blockFrames: number,
): void {
  const frames = samples.length / channels - 2 * REACH_FRAMES;
  for (let at = 0, block = Math.floor(offset / blockFrames); at < frames; block++) {
    const end = Math.min(frames, (block + 1) * blockFrames - offset);
    for (let channel = 0, place = block * channels; channel < channels; channel++, place++) {
      const jump = greatestJump(samples, (at + REACH_FRAMES) * channels + channel, end - at, channels);
      if (jump > jumps[place]) jumps[place] = jump;
    }
    at = end;
  }
}

/** One click that shows in several channels or blocks, placed where it is greatest. */
function joined(a: Click, b: Click): Click {
  const channels = [...new Set([...a.channels, ...b.channels])].sort((x, y) => x - y);
  return { ...(b.level > a.level ? b : a), channels };
}
