import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packetsOf, pagesOf } from '../../src/formats/coded/ogg-pages.ts';
import { HeaderReader } from '../../src/formats/header-reader.ts';
import { scratchFolder } from '../support/audio.ts';

/** Packets of some sizes, with one segment on each page. */
function pagesFor(sizes) {
  const segments = sizes.flatMap((size) => [...Array(Math.floor(size / 255)).fill(255), size % 255]);
  return segments.map((size, sequence) => {
    const page = Buffer.alloc(28 + size);
    page.write('OggS');
    page[5] = segments[sequence - 1] === 255 ? 1 : 0;
    page.writeUInt32LE(sequence, 18);
    page.set([1, size], 26);
    return page;
  });
}

function sizesRead(pages, limitBytes) {
  const [path, bytes] = [join(scratchFolder(), 'pages.ogg'), Buffer.concat(pages)];
  writeFileSync(path, bytes);
  const reader = new HeaderReader(openSync(path, 'r'), bytes.length);
  try {
    const [first] = pagesOf(reader, 0);
    return Array.from(packetsOf(reader, first, limitBytes), (packet) => packet.length);
  } finally {
    closeSync(reader.fd);
  }
}

describe('the packets of an Ogg header', () => {
  it('may span thousands of pages', () => {
    expect(sizesRead(pagesFor([30, 600_000, 510, 0, 7]), 600_000)).toEqual([30, 600_000, 510, 0, 7]);
  });

  it('end before one that is over the limit', () => {
    expect(sizesRead(pagesFor([30, 1001, 7]), 1000)).toEqual([30]);
  });

  it.each([1, 2, 4])('end before one that lacks page %i, so that no other is taken for it', (missing) => {
    expect(sizesRead(pagesFor([30, 1000, 7]).toSpliced(missing, 1), 1000)).toEqual([30]);
  });
});
