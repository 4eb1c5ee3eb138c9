// The decoder libraries, as the WebAssembly that scripts/build/decoders.mjs takes out of them.

import { readFileSync } from 'node:fs';
import { builtFile, Failure } from '../../system/index.ts';

type Name = 'mpeg' | 'vorbis' | 'opus';
type Call = (...values: number[]) => number;

interface Built {
  readonly module: WebAssembly.Module;
  readonly imports: Record<string, string>;
  readonly exports: Record<string, string>;
}

/** More than the data and the stack of any of them. */
const STATIC_BYTES = 2 ** 18;

const LARGE_BYTES = 2 ** 22;

const built = new Map<Name, Built>();
const spare: Library[] = [];

/** They ask for some of Math, and otherwise only for what prints, or ends a program. */
function importFor(name: string): Call {
  const math = /^emscripten_math_(\w+)$/.exec(name)?.[1];
  if (math) return Math[math as 'cos'];
  if (name !== 'abort_js' && name !== 'proc_exit') return () => (name === 'fd_write' ? 8 : 0);
  return () => {
    throw new WebAssembly.RuntimeError(name);
  };
}

/** One instance, with a memory of its own that never grows. */
export class Library {
  readonly calls: Record<string, Call>;
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  readonly floats: Float32Array;
  /** The start of the memory as it was at first. The allocator's state is a part of it. */
  private readonly pristine: Uint8Array;

  /** A call that was broken off has left the stack where it was, so the instance is not used again. */
  private isBroken = false;

  /** Give it back with `release`. */
  static take(name: Name): Library {
    const at = spare.findIndex((library) => library.name === name);
    return at < 0 ? new Library(name) : spare.splice(at, 1)[0];
  }

  private constructor(private readonly name: Name) {
    if (typeof WebAssembly !== 'object') throw new Failure('Compressed audio cannot be decoded without WebAssembly');
    const { module, imports, exports }: Built = built.get(name) ?? {
      module: new WebAssembly.Module(readFileSync(builtFile(`${name}-decoder.wasm`))),
      ...JSON.parse(readFileSync(builtFile(`${name}-decoder.json`), 'utf8')),
    };
    built.set(name, { module, imports, exports });
    const given = Object.entries(imports).map(([letter, wanted]) => [letter, importFor(wanted)]);
    const instance = new WebAssembly.Instance(module, { a: Object.fromEntries(given) });
    this.calls = Object.fromEntries(
      Object.entries(exports).map(([call, letter]) => [call, this.guarded(instance.exports[letter] as Call)]),
    );
    const { buffer } = instance.exports[exports.memory] as WebAssembly.Memory;
    [this.bytes, this.words, this.floats] = [new Uint8Array(buffer), new Int32Array(buffer), new Float32Array(buffer)];
    this.calls.start();
    this.pristine = this.bytes.slice(0, STATIC_BYTES);
  }

  /** Zeroed memory, until the next `reset`. */
  allocate(sizeBytes: number): number {
    const at = this.calls.malloc(sizeBytes);
    if (at === 0) throw new Failure('its decoder has no room for so many channels');
    this.bytes.fill(0, at, at + sizeBytes);
    return at;
  }

  /** Frees everything. The libraries' own ways to end a decoder leak. */
  reset(): void {
    // They take new memory to be zero. A large piece is given out at the end of what has been used.
    this.bytes.fill(0, STATIC_BYTES, this.calls.malloc(LARGE_BYTES) || this.bytes.length).set(this.pristine);
  }

  release(): void {
    if (this.isBroken) return;
    this.reset();
    spare.push(this);
  }

  private guarded(call: Call): Call {
    return (...values) => {
      try {
        return call(...values);
      } catch (error) {
        this.isBroken = true;
        throw new Failure('it is damaged, and its decoder gave up', { cause: error });
      }
    };
  }
}

/** Gathers the channels that a library gives one after the other into interleaved frames. */
export class Interleaver {
  frames = 0;
  private samples = new Float32Array(0);

  constructor(private readonly channels: number) {}

  get bytes(): Uint8Array {
    return new Uint8Array(this.samples.buffer, 0, 4 * this.frames * this.channels);
  }

  /** `startOf` gives the index in `floats` of each channel. */
  add(floats: Float32Array, frames: number, startOf: (channel: number) => number): void {
    const { channels } = this;
    const [from, to] = [this.frames * channels, (this.frames + frames) * channels];
    if (to > this.samples.length) {
      const larger = new Float32Array(2 * to);
      larger.set(this.samples.subarray(0, from));
      this.samples = larger;
    }
    const { samples } = this;
    for (let channel = 0; channel < channels; channel++) {
      for (let at = from + channel, source = startOf(channel); at < to; at += channels) samples[at] = floats[source++];
    }
    this.frames += frames;
  }
}
