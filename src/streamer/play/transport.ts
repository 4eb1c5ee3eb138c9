// The audio thread's play, seek, edit and stop.

import { type Change, mapThrough } from '../../project/index.ts';
import { nowMs } from '../clock.ts';
import { peaksOf } from '../levels.ts';
import { fadeGain, type Output } from '../output.ts';
import { Beeper, beepWithin } from './beeper.ts';
import { stepOfFrame } from './course.ts';
import { Deck } from './deck.ts';
import type { Programme, Report } from './messages.ts';
import { OutputSegment } from './output-segment.ts';

/** How much is kept queued beyond the output's own latency. An edit is heard after about this long. */
const LEAD_SECONDS = 0.3;
/** With less than this queued and nothing to add, playback pauses while it can still do so without a click. */
const LOW_SECONDS = 0.06;
const CHUNK_SECONDS = 0.02;

interface Chunk {
  /** Where it starts, in the positions of the newest programme. */
  frame: number;
  readonly frames: number;
  readonly peaks: readonly number[];
}

/**
 * One run of playback, on the audio thread: from a start to the end or a stop. `tick` never waits.
 *
 * After an edit, a second deck loads the new project while the first plays on. It takes over, once it is ready, by a
 * short crossfade from the very frame that the first has reached. So an edit elsewhere changes no sample.
 */
export class Transport {
  private deck: Deck;
  private next: { deck: Deck; changes: readonly Change[] } | undefined;
  /** Undefined while buffering. */
  private segment: OutputSegment | undefined;
  private draining = false;
  /** What has been mixed and not all heard, oldest first. */
  private readonly queued: Chunk[] = [];
  private heardFrame: number;
  private readonly beeper: Beeper;
  /** The output's count at the start is taken off, and the pauses to buffer are added. */
  private dropouts: number;

  constructor(
    private readonly output: Output,
    programme: Programme,
    startFrame: number,
  ) {
    this.deck = new Deck(programme, stepOfFrame(programme.course, startFrame));
    this.heardFrame = startFrame;
    this.beeper = new Beeper(output);
    this.dropouts = -output.dropouts;
  }

  edit(programme: Programme, changes: readonly Change[]): void {
    const allChanges = [...(this.next?.changes ?? []), ...changes];
    this.next?.deck.destroy();
    const earliest = programme.course.laps === this.deck.programme.course.laps ? this.deck.step : undefined;
    const frame = mapThrough(this.deck.frame, allChanges);
    // A counted loop keeps its count, as long as its frames have not moved.
    const step = stepOfFrame(programme.course, frame, frame === this.deck.frame ? earliest : undefined);
    this.next = { deck: new Deck(programme, step), changes: allChanges };
    for (const chunk of this.queued) chunk.frame = mapThrough(chunk.frame, changes);
    this.heardFrame = mapThrough(this.heardFrame, changes);
  }

  /** Tops up the output, and says how things stand. After any report but progress, call `stop`. */
  tick(): Report {
    const { output } = this;
    const { revision } = (this.next?.deck ?? this.deck).programme;
    if (!this.draining) {
      this.deck.poll();
      this.changeDeckIfReady();
      if (!this.segment && this.deck.ready)
        this.segment = new OutputSegment(this.beeper, this.deck.programme, this.deck.frame === 0);
      if (this.segment) this.feed(this.segment);
    }
    if (this.draining && output.queuedFrames === 0)
      return { type: this.deck.failed ? 'unreadable' : 'ended', revision };
    const peaks = this.followPlayhead();
    return {
      type: 'progress',
      revision,
      oldestRevision: this.deck.programme.revision,
      frame: this.heardFrame,
      atMs: nowMs(),
      buffering: !this.segment,
      dropouts: this.dropouts + output.dropouts,
      peaks,
    };
  }

  stop(): void {
    this.output.cancel();
    this.deck.destroy();
    this.next?.deck.destroy();
  }

  private get chunkFrames(): number {
    return Math.ceil(CHUNK_SECONDS * this.deck.programme.sampleRate * this.deck.programme.speed);
  }

  private changeDeckIfReady(): void {
    if (!this.next) return;
    const { deck, changes } = this.next;
    const { course, channels } = deck.programme;
    deck.seek(stepOfFrame(course, mapThrough(this.deck.frame, changes), deck.step));
    deck.poll();
    if (!deck.ready) return;
    const old = this.deck;
    this.deck = deck;
    this.next = undefined;
    const frames = Math.min(this.chunkFrames, old.available, deck.available);
    if (channels !== old.programme.channels) {
      this.segment?.end(true);
      this.segment = undefined;
    } else if (this.segment && frames > 0) {
      const [before, after] = [old.mix(frames), this.take(frames)];
      for (let i = 0; i < after.length; i++) {
        if (before[i] !== after[i]) after[i] += (before[i] - after[i]) * fadeGain(Math.floor(i / channels) / frames);
      }
      this.segment.push(after);
    }
    old.destroy();
  }

  private take(frames: number): Float64Array {
    const frame = mapThrough(this.deck.frame, this.next?.changes ?? []);
    this.startBeep(frames);
    const mix = this.deck.mix(frames);
    this.queued.push({ frame, frames, peaks: peaksOf(mix, this.deck.programme.channels) });
    return mix;
  }

  private startBeep(frames: number): void {
    const { frame, programme } = this.deck;
    const { beeps = [], course, speed } = programme;
    const from = course.backwards ? frame - frames : frame;
    const beep = beepWithin(beeps, from, from + frames);
    const heldFrames = Math.max(0, this.segment?.heldFrames ?? 0);
    if (beep) this.beeper.start(beep.frequencyHz, (heldFrames + Math.abs(beep.frame - frame)) / speed);
  }

  private feed(segment: OutputSegment): void {
    const { deck, output } = this;
    const { sampleRate, projectFrames } = deck.programme;
    const spareSeconds = (): number => (output.queuedFrames - output.latencyFrames) / sampleRate;
    while (spareSeconds() < LEAD_SECONDS && deck.available > 0) {
      segment.push(this.take(Math.min(this.chunkFrames, deck.available)));
    }
    deck.poll();
    if (deck.available > 0) return;
    this.draining = !this.next && (deck.remaining === 0 || deck.failed);
    if (!this.draining && spareSeconds() > LOW_SECONDS) return;
    // The end of the project is heard as it would be exported.
    segment.end(deck.frame < projectFrames);
    output.finish();
    if (this.draining) return;
    this.segment = undefined;
    this.dropouts++;
  }

  /** Moves `heardFrame` on, and returns the peaks of the chunks that it has passed. */
  private followPlayhead(): number[] {
    const { queued, output } = this;
    const { speed, channels, course } = this.deck.programme;
    const unheard = output.queuedFrames * speed + (this.segment?.heldFrames ?? 0);
    let heard = queued.reduce((total, chunk) => total + chunk.frames, 0) - unheard;
    let peaks: number[] = Array(channels).fill(0);
    while (queued.length > 0 && heard > 0) {
      const [chunk] = queued;
      this.heardFrame = chunk.frame + (course.backwards ? -1 : 1) * Math.round(Math.min(heard, chunk.frames));
      peaks = peaks.map((peak, channel) => Math.max(peak, chunk.peaks[channel] ?? 0));
      heard -= chunk.frames;
      if (heard >= 0) queued.shift();
    }
    return peaks;
  }
}
