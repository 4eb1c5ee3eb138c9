// Compressed audio that is read where it lies. All here is plain data, so any thread can decode from it.

/** The shape that every frame of a FLAC stream has. */
export interface FlacShape {
  readonly sampleRate: number;
  readonly channels: number;
  readonly bits: number;
}

/** Each FLAC frame says where it belongs in time, so none needs an index. */
export interface FlacStream extends FlacShape {
  readonly codec: 'flac';
  readonly offsetBytes: number;
  /** How much audio one step of the frames' numbers is: a block, or 1 if blocks vary in size. */
  readonly numberFrames: number;
  /** Where the first frame lies by its number. A stream may start in the middle. */
  readonly firstFrame: number;
}

export interface MpegStream {
  readonly codec: 'mpeg';
  readonly sampleRate: number;
  /** The audio in each of its frames, and how much is dropped from the start. */
  readonly frameLength: number;
  readonly leadFrames: number;
  /** Where every `INDEX_STEP`th frame lies, or 0 if no thread has been that far yet. It is in shared memory. */
  readonly index: Float64Array;
}

/** One of the streams that follow each other in an Ogg file. */
export interface OggLink {
  readonly offsetBytes: number;
  readonly endBytes: number;
  readonly serial: number;
  /** The granule of its first frame, and its place and length in the recording. */
  readonly firstGranule: number;
  readonly from: number;
  readonly frames: number;
}

export interface OggStream {
  readonly codec: 'ogg';
  readonly links: readonly OggLink[];
}

export interface Coded {
  readonly stream: FlacStream | MpegStream | OggStream;
  /** How much of the file the stream was found in. */
  readonly sizeBytes: number;
  /** One more than each frame at which some thread has met damage, and then zeros. It is in shared memory. */
  readonly damage: BigInt64Array;
}

/** Some decoded frames in the source's encoding. They are lent until the decoder's next step. */
export interface Decoded {
  readonly from: number;
  readonly bytes: Uint8Array;
}

/** Decodes one source at a time. What it leaves out between two steps is damaged, and is heard as silence. */
export interface Decoder {
  /** Reading on is quicker than a seek for up to this many frames. */
  readonly nearFrames: number;
  /** The next step starts at or before `frame`, if that is not damaged. */
  seek(frame: number): void;
  step(): Decoded | undefined;
  /** Whether steps from here on give the very samples at `frame` that a seek there would. */
  reaches?(frame: number): boolean;
  close(): void;
}

/** A decoder's view of its source. */
export interface CodedSource {
  readonly fd: number;
  readonly channels: number;
  readonly frames: number;
  readonly coded: Coded;
}

const MOST_PLACES = 64;

export function codedOf(stream: Coded['stream'], sizeBytes: number): Coded {
  return { stream, sizeBytes, damage: new BigInt64Array(new SharedArrayBuffer(8 * MOST_PLACES)) };
}

export function noteDamage({ damage }: Pick<Coded, 'damage'>, frame: number): void {
  const mark = BigInt(Math.max(0, frame) + 1);
  for (let slot = 0; slot < damage.length; slot++) {
    const found = Atomics.compareExchange(damage, slot, 0n, mark);
    if (found === 0n || found === mark) return;
  }
}

/** A line on the damage that has been met in a recording so far, if any has. */
export function damageText({ coded, sampleRate }: { coded?: Coded; sampleRate: number }): string | undefined {
  if (!coded || coded.damage[0] === 0n) return undefined;
  const places = Array.from(coded.damage, Number).filter(Boolean);
  const amount = `${places.length}${places.length === MOST_PLACES ? ' or more' : ''}`;
  const seconds = ((Math.min(...places) - 1) / sampleRate).toFixed(3);
  return `it is damaged ${places.length > 1 ? `in ${amount} places, the first ` : ''}at ${seconds} s; decoded what could be decoded`;
}
