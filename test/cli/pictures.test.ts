import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Spectra } from '../../src/editor/index.ts';
import { kittyOf, pngOf, sixelOf } from '../../src/formats/images/index.ts';
import { printPicture } from '../../src/tui/index.ts';
import { graphicsOf, measurePixels } from '../../src/tui/pixels/index.ts';
import { noise, scratchFolder, sine, writeWav } from '../support/audio.ts';
import { onTerminal, openEditor, run, trimbin } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';

/** Ten seconds of faint noise, with 1 kHz for 50 ms at 7.5 seconds. */
function call(name = 'call.wav') {
  const samples = Float64Array.from(noise(80_000, 's16', 1, 0.003));
  samples.set(sine(400, 1000, 8000), 60_000);
  return writeWav(samples, { path: join(scratchFolder(), name) });
}

/** As ffmpeg reads it. */
function decoded(path) {
  const [width, height] = [16, 20].map((at) => readFileSync(path).readUInt32BE(at));
  const bytes = output('ffmpeg', '-v', 'error', '-i', path, '-f', 'rawvideo', '-pix_fmt', 'rgba', '-');
  return { width, height, bytes, at: (x, y) => bytes.toString('hex', 4 * (y * width + x), 4 * (y * width + x + 1)) };
}

describe.skipIf(lacks('ffmpeg'))('a PNG', () => {
  it('from view has the size asked for, and a short call at its time and frequency', () => {
    const out = join(scratchFolder(), 'a.png');
    expect(
      trimbin(['view', call(), '--linear', '--range', '100', '-o', out, '--width', '328', '--height', '284']).status,
    ).toBe(0);
    const { width, height, at } = decoded(out);
    expect([width, height]).toEqual([328, 284]);
    // The spectrogram is 200 pixels square, from 56 and 42 on.
    const green = (x, y) => Number.parseInt(at(56 + x, 42 + y).slice(2, 4), 16);
    expect(green(150, 149)).toBeGreaterThan(200);
    expect(Math.max(green(140, 149), green(160, 149), green(150, 50))).toBeLessThan(100);
  });

  it("from peaks has audiowaveform's flags and colours", () => {
    const out = join(scratchFolder(), 'a.png');
    const flags = '-s 7 -e 8 -w 100 -h 40 --no-axis-labels --background-color 11223344'.split(' ');
    expect(trimbin(['peaks', '-i', call(), '-o', out, ...flags]).status).toBe(0);
    const { width, height, at } = decoded(out);
    expect([width, height, at(52, 11), at(52, 8), at(48, 11)]).toEqual([100, 40, '3f4d9bff', '11223344', '11223344']);
  });

  it.skipIf(lacks('sixel2png'))(
    'has the pixels that libsixel finds in the sixel, and is what kitty is sent',
    async () => {
      const editor = await openEditor(call());
      await run(editor, 'marker add сова; spectrogram');
      const request = { range: { from: 0, to: 80_000 }, width: 300, height: 151, colours: 16 };
      const raster = (
        await editor.service(Spectra).whenScanned(
          () => measurePixels(editor, request),
          () => {},
        )
      )();
      const [png, sixel, back] = ['a.png', 'a.six', 'b.png'].map((name) => join(scratchFolder(), name));
      writeFileSync(png, pngOf(raster));
      writeFileSync(sixel, sixelOf(raster));
      output('sixel2png', '-i', sixel, '-o', back);
      const [ours, theirs] = [png, back].map((path) => decoded(path).bytes);
      expect(theirs.length).toBe(ours.length);
      expect(ours.every((byte, at) => Math.abs(byte - theirs[at]) <= 3)).toBe(true);
      const chunks = [...kittyOf(raster).matchAll(/m=(\d);([\w+/=]*)/g)];
      expect(chunks.map(([, more]) => more).join('')).toMatch(/^1+0$/);
      expect(Buffer.from(chunks.map(([, , data]) => data).join(''), 'base64')).toEqual(readFileSync(png));
    },
  );
});

it.each([
  ['\x1b[6;13;6t\x1b[?1;0;16S\x1b[?63;1;2;4;6c', { protocol: 'sixel', colours: 16, cell: { width: 6, height: 13 } }],
  ['\x1b_Gi=31;OK\x1b\\\x1b[4;480;800t\x1b[?62;c', { protocol: 'kitty', cell: { width: 10, height: 20 } }],
  ['\x1b[?64;1;2;42c', { protocol: undefined }],
  ['', { protocol: undefined }],
])('a terminal that answers %j gets %j', (answers, graphics) => {
  expect(graphicsOf(answers, 80, 24)).toMatchObject(graphics);
});

it('view asks its terminal, and draws text on one without graphics', async () => {
  const terminal = onTerminal(['view', call()]);
  await terminal.until(/[\u2801-\u28ff]/);
  expect(terminal.output).toContain('\x1b[c');
});

it('the spectrogram has a key, a zoom in frequency, and dates on its ruler', async () => {
  const editor = await openEditor(call('20240131_235955.wav'));
  await run(
    editor,
    'spectrogram linear; spectrogram band 800-1200; spectrogram floor -40; spectrogram range 30; ruler clock',
  );
  const request = { range: { from: 0, to: 80_000 }, columns: 88, rows: 14, styled: false };
  const lines = (
    await editor.service(Spectra).whenScanned(
      () => printPicture(editor, request),
      () => {},
    )
  )
    .trimEnd()
    .split('\n');
  expect(lines[1]).toMatch(/2024-01-31.*2024-02-01/);
  expect(lines.at(-1)).toMatch(/-40 dB .*@ -10 dB +max/);
  expect(lines.find((line) => line.includes('1kHz')).search(/[%@]/)).toBeCloseTo(68, -0.5);
});
