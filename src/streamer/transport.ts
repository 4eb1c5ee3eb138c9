import { type Change, mapThrough } from '../project/index.ts';
import { Deck } from './deck.ts';
import type { FromAudio, Programme } from './messages.ts';
import type { Output } from './output.ts';
import type { RequestPool } from './request-pool.ts';

/** How much is kept queued beyond the device's own buffer. An edit is heard after about this long. */
const LEAD_SECONDS = 0.25;
/** How much must have been read before playing starts, or a deck takes over. */
const READY_SECONDS = 0.5;
const CHUNK_FRAMES = 2048;

/**
 * One run of playback, on the audio thread: from a start to the end or a stop. `tick` never waits.
 *
 * After an edit, a second deck loads the new project while the first plays on. It takes over, once it is ready,
 * at the very frame that the first has reached. So an edit elsewhere is not heard at all.
 */
export class Transport {
  private deck: Deck;
  private next: { deck: Deck; changes: readonly Change[] } | undefined;
  /** What has been queued and not all heard, oldest first, in the positions of the newest programme. */
  private queued: { frame: number; frames: number }[] = [];
  private heardFrame: number;
  private state: 'buffering' | 'playing' | 'draining' = 'buffering';
  private readonly dropoutsBefore: number;

  constructor(
    private readonly pool: RequestPool,
    private readonly output: Output,
    programme: Programme,
    startFrame: number,
  ) {
    this.deck = new Deck(pool, programme, startFrame);
    this.heardFrame = startFrame;
    this.dropoutsBefore = output.dropouts;
  }

  edit(programme: Programme, changes: readonly Change[]): void {
    const allChanges = [...(this.next?.changes ?? []), ...changes];
    this.next?.deck.destroy();
    this.next = {
      deck: new Deck(this.pool, programme, mapThrough(this.deck.position, allChanges)),
      changes: allChanges,
    };
    for (const chunk of this.queued) chunk.frame = mapThrough(chunk.frame, changes);
    this.heardFrame = mapThrough(this.heardFrame, changes);
  }

  /** Tops up the output, and says how things stand. After any report but progress, call `stop`. */
  tick(): FromAudio {
    const readyFrames = READY_SECONDS * this.deck.programme.sampleRate;
    this.deck.poll();
    this.changeDeckIfReady(readyFrames);
    if (this.state === 'buffering' && this.deck.holds(readyFrames)) this.state = 'playing';
    if (this.state === 'playing') this.feed();

    const { revision } = (this.next?.deck ?? this.deck).programme;
    if (this.state === 'draining' && this.output.queuedFrames === 0) {
      return { type: this.deck.failed ? 'unreadable' : 'ended', revision };
    }
    return {
      type: 'progress',
      revision,
      oldestRevision: this.deck.programme.revision,
      frame: this.locatePlayhead(),
      buffering: this.state === 'buffering',
      dropouts: this.output.dropouts - this.dropoutsBefore,
    };
  }

  stop(): void {
    this.output.cancel();
    this.deck.destroy();
    this.next?.deck.destroy();
  }

  private changeDeckIfReady(readyFrames: number): void {
    if (!this.next) return;
    const { deck, changes } = this.next;
    deck.seek(mapThrough(this.deck.position, changes));
    deck.poll();
    if (!deck.holds(readyFrames)) return;
    this.deck.destroy();
    this.deck = deck;
    this.next = undefined;
  }

  private feed(): void {
    const { deck, output } = this;
    const { sampleRate, channels, channelMask } = deck.programme;
    const leadFrames = output.latencyFrames + Math.max(LEAD_SECONDS * sampleRate, 2 * CHUNK_FRAMES);
    while (output.queuedFrames < leadFrames && deck.available > 0) {
      const frames = Math.min(CHUNK_FRAMES, deck.available);
      this.queued.push({ frame: mapThrough(deck.position, this.next?.changes ?? []), frames });
      output.write(deck.mix(frames), channels, channelMask);
    }
    deck.poll();
    if (this.next) return;
    if (deck.remaining === 0 || deck.failed) {
      output.finish();
      this.state = 'draining';
    } else if (deck.available === 0 && output.queuedFrames <= output.latencyFrames) {
      this.state = 'buffering';
    }
  }

  private locatePlayhead(): number {
    let heard = this.queued.reduce((total, chunk) => total + chunk.frames, 0) - this.output.queuedFrames;
    for (; this.queued.length > 1 && heard >= this.queued[0].frames; this.queued.shift())
      heard -= this.queued[0].frames;
    if (this.queued.length > 0 && heard > 0) {
      this.heardFrame = this.queued[0].frame + Math.round(Math.min(heard, this.queued[0].frames));
    }
    return this.heardFrame;
  }
}
