// Writes src/formats/images/font-data.ts from X11's 7x13 font. Needs Debian's xfonts-base and pcf2bdf.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';

/** Latin, Greek, Cyrillic, punctuation and the replacement character. */
const WANTED =
  /[\u0020-\u017f\u0218-\u021b\u0384-\u03ce\u0400-\u045f\u0490\u0491\u2010-\u2026\u20ac\u2212\u266d-\u266f\ufffd]/;

const font = execFileSync('pcf2bdf', ['/usr/share/fonts/X11/misc/7x13.pcf.gz'], { encoding: 'latin1' });
const glyphs = [...font.matchAll(/ENCODING (\d+)\n.*?BITMAP\n(.*?)ENDCHAR/gs)]
  .filter(([, code]) => WANTED.test(String.fromCharCode(code)))
  .map(([, code, rows]) => Number(code).toString(16).padStart(4, '0') + rows.replaceAll('\n', ''));
const data = deflateSync(Buffer.from(glyphs.join(''), 'hex'), { level: 9 }).toString('base64');
writeFileSync(
  'src/formats/images/font-data.ts',
  `// Glyphs of the public-domain "misc-fixed" 7x13 font of the X Window System. scripts/make-font.mjs writes this file.
/** Deflated. For each glyph: its code in two bytes, and a byte for each of its 13 rows. */
export const FONT_DATA =
  '${data}';
`,
);
