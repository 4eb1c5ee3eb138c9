// Takes the WebAssembly out of the decoder libraries. Their own loaders are asynchronous, and audio is read synchronously.
import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { WASMAudioDecoderCommon } from '@wasm-audio-decoders/common';

export const DECODERS = { mpeg: 'mpg123-decoder', vorbis: '@wasm-audio-decoders/ogg-vorbis', opus: 'opus-decoder' };

/** The compiler has shortened every name to a letter, and only the library's loader knows which is which. */
function namesIn(loader) {
  const imports = /var wasmImports = \{[^}]*\}/.exec(loader)[0].matchAll(/"(\w)": _+(\w+)/g);
  const exports = loader.matchAll(/\b_(\w+) = wasmExports\["(\w)"\]/g);
  return {
    imports: Object.fromEntries([...imports].map(([, letter, name]) => [letter, name])),
    exports: {
      ...Object.fromEntries([...exports].map(([, name, letter]) => [name, letter])),
      memory: /wasmMemory = wasmExports\["(\w)"\]/.exec(loader)[1],
      start: /wasmExports\["(\w)"\]\(\)/.exec(loader)[1],
    },
  };
}

/** A number from 0 up, as the five bytes that WebAssembly allows for any. */
function longLeb(value) {
  return [0, 1, 2, 3, 4].map((at) => ((value >>> (7 * at)) & 127) | (at < 4 ? 128 : 0));
}

/**
 * libopus needs more than the 64 KiB of stack that it was built with, as for stereo packets of 60 ms, and would write
 * over its allocator. So its stack pointer, which is its one global, starts at the end of the memory instead.
 */
function withStackAtEnd(wasm) {
  const [MEMORY_SECTION, GLOBAL_SECTION] = [5, 6];
  const MUTABLE_I32 = [1, 0x7f, 1, 0x41];
  let at = 8;
  const leb = () => (wasm[at] < 128 ? wasm[at++] : wasm[at++] - 128 + 128 * leb());
  for (let memoryBytes; at < wasm.length; ) {
    const [start, id, size] = [at, wasm[at++], leb()];
    const end = at + size;
    if (id === MEMORY_SECTION) memoryBytes = 2 ** 16 * [leb(), leb(), leb()][2];
    if (id === GLOBAL_SECTION && memoryBytes && MUTABLE_I32.every((byte, index) => wasm[at + index] === byte)) {
      const body = [...MUTABLE_I32, ...longLeb(memoryBytes), 0x0b];
      return Buffer.concat([wasm.subarray(0, start), Buffer.of(id, body.length, ...body), wasm.subarray(end)]);
    }
    at = end;
  }
  throw new Error("The Opus decoder's stack pointer is not where it was");
}

export async function extractDecoders() {
  new WASMAudioDecoderCommon();
  for (const [name, library] of Object.entries(DECODERS)) {
    const path = `node_modules/${library}/src/EmscriptenWasm.js`;
    const { default: Loader } = await import(pathToFileURL(path));
    new Loader(WASMAudioDecoderCommon);
    const wasm = await WASMAudioDecoderCommon.inflateDynEncodeString(Loader.wasm);
    writeFileSync(`dist/${name}-decoder.wasm`, name === 'opus' ? withStackAtEnd(wasm) : wasm);
    writeFileSync(`dist/${name}-decoder.json`, JSON.stringify(namesIn(readFileSync(path, 'utf8'))));
  }
}
