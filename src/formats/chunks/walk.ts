import { MAX_CHUNKS, NO_AUDIO } from '../header.ts';
import type { HeaderInput } from '../header-input.ts';
import { BadHeader } from '../header-reader.ts';
import { readId3At } from '../tags/id3.ts';
import type { Chain, Chunk } from './chain.ts';
import { idBytesOf, numberAt } from './dialect.ts';
import { audioBytes } from './extent.ts';

/** How far a lost format or data chunk is searched for. */
const SEARCH_BYTES = 4 * 2 ** 20;

interface Walk {
  readonly chain: Chain;
  /** Where the first chunk starts. */
  readonly startBytes: number;
  readonly formatId: string;
  readonly dataId: string;
  /** The size that a data chunk would have with no audio, if that is not 0. */
  emptyBytesOf?(data: Chunk): number;
}

interface Walked {
  readonly format: Chunk;
  /** With the size that it really has, which is `guessed` if the file declares another. */
  readonly data: Chunk & { readonly guessed: boolean };
  readonly others: readonly Chunk[];
}

/** Where a chunk with one of these ids starts. In text, such as "metadata", what would be the size is text too. */
function search({ reader, dialect }: Chain, fromBytes: number, ids: string[]): number | undefined {
  const bytes = reader.bytes(fromBytes, SEARCH_BYTES);
  const places = ids.flatMap((id) => {
    const needle = idBytesOf(dialect, id);
    for (let at = bytes.indexOf(needle); at >= 0; at = bytes.indexOf(needle, at + 1)) {
      const size = bytes.toString('latin1', at + needle.length, at + needle.length + 4);
      if (/[^\t-~]/.test(size)) return [fromBytes + at];
    }
    return [];
  });
  return places.length > 0 ? Math.min(...places) : undefined;
}

/** The size of a data chunk: the 64-bit one of an RF64 file, unless that was never filled in or its own fits better. */
function declaredBytes(chain: Chain, data: Chunk, others: readonly Chunk[], emptyBytes: number): number {
  const ds64 = others.find(({ id, sizeBytes }) => id === 'ds64' && sizeBytes >= 16);
  const sizes = ds64 && chain.reader.bytes(ds64.offsetBytes, 16);
  const long = sizes?.length === 16 ? numberAt(chain.dialect, sizes, 8, 8) : 0;
  const own = data.sizeBytes <= emptyBytes && !chain.isLastBeforeTrailer(data) ? 0 : data.sizeBytes;
  return long === 0 || (own > 0 && !chain.closes({ ...data, sizeBytes: long }) && chain.closes(data)) ? own : long;
}

/** Lists a file's chunks, in any order. The size of the whole is never asked, since writers so often get it wrong. */
export function walkChunks(source: HeaderInput, walk: Walk): Walked {
  const { chain, startBytes, formatId, dataId, emptyBytesOf = () => 0 } = walk;
  const { reader, findings } = source;
  const others: Chunk[] = [];
  let format: Chunk | undefined;
  let data: Walked['data'] | undefined;
  let searchFromBytes = startBytes;

  for (let at = startBytes, count = 0; ; count++) {
    if (count > MAX_CHUNKS) throw new BadHeader(`it has more than ${MAX_CHUNKS} chunks`);
    const tagBytes = chain.tagBytesAt(at);
    if (tagBytes > 0) {
      readId3At(reader, at, tagBytes, findings);
      at += tagBytes;
      continue;
    }
    let chunk = chain.chunkAt(at);
    const next = chunk ? undefined : chain.afterNameless(at);
    if (next !== undefined) {
      at = searchFromBytes = next;
      continue;
    }
    if (!chunk) {
      if (format && data) return { format, data, others };
      const found = search(chain, searchFromBytes, [...(format ? [] : [formatId]), ...(data ? [] : [dataId])]);
      chunk = found === undefined ? undefined : chain.chunkAt(found);
      if (!chunk && format && at + chain.dialect.headBytes > reader.sizeBytes) throw new BadHeader(NO_AUDIO);
      if (!chunk) throw new BadHeader(`it is damaged or cut short: it has no ${format ? 'data' : 'format'} chunk`);
      findings.warn(`a chunk has the wrong size; found its ${chunk.id.trim()} chunk by searching`);
      // The last chunk's size was the wrong one if it swallowed what has been found.
      const last = others.at(-1);
      if (last && last.offsetBytes + last.sizeBytes > chunk.offsetBytes) others.pop();
    }
    searchFromBytes = chunk.offsetBytes;
    if (chunk.id === formatId) {
      format ??= chunk;
    } else if (chunk.id !== dataId) {
      others.push(chunk);
    } else if (!data?.sizeBytes) {
      const declared = { ...chunk, sizeBytes: declaredBytes(chain, chunk, others, emptyBytesOf(chunk)) };
      chunk = { ...chunk, sizeBytes: audioBytes(source, chain, declared) };
      data = { ...chunk, guessed: chunk.sizeBytes !== declared.sizeBytes };
    } else if (chunk.sizeBytes > emptyBytesOf(chunk)) {
      findings.warn(`it has more than one ${dataId} chunk; read only the first`);
    }
    at = chain.after(chunk);
  }
}
