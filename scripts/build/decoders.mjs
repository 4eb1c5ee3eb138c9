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

export async function extractDecoders() {
  new WASMAudioDecoderCommon();
  for (const [name, library] of Object.entries(DECODERS)) {
    const path = `node_modules/${library}/src/EmscriptenWasm.js`;
    const { default: Loader } = await import(pathToFileURL(path));
    new Loader(WASMAudioDecoderCommon);
    writeFileSync(`dist/${name}-decoder.wasm`, await WASMAudioDecoderCommon.inflateDynEncodeString(Loader.wasm));
    writeFileSync(`dist/${name}-decoder.json`, JSON.stringify(namesIn(readFileSync(path, 'utf8'))));
  }
}
