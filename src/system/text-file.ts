import { isUtf8 } from 'node:buffer';
import { causeOf, Failure } from './failure.ts';

/** What Windows-1252 puts at 0x80 to 0x9F. Node 20's own decoder treats that range as Latin-1 controls. */
const WINDOWS_1252 = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

function utf16Order(bytes: Uint8Array): string | undefined {
  if (bytes.length < 2) return undefined;
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return 'utf-16be';
  return undefined;
}

/** Reads bytes as UTF-8 where they are valid UTF-8, and otherwise as Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return Buffer.from(bytes)
      .toString('latin1')
      .replace(/[\u0080-\u009f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
  }
}

/** A character of more than one byte in UTF-8, or else a byte that has no place in it. */
const BEYOND_ASCII = /([\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})|[\x80-\xff]/g;

/**
 * In bytes that are partly UTF-8, the index of the first line that is not. A pair of Windows-1252 characters can be
 * UTF-8 by chance, as in „Gruß“, so it takes a line in which more is UTF-8 than is not.
 */
function strayLine(bytes: Uint8Array): number | undefined {
  if (isUtf8(bytes)) return undefined;
  const lines = Buffer.from(bytes)
    .toString('latin1')
    .split(/\r\n?|\n/)
    .map((line) => [...line.matchAll(BEYOND_ASCII)].map(([, character]) => character !== undefined));
  const partly = lines.some((fits) => 2 * fits.filter(Boolean).length > fits.length);
  const index = lines.findIndex((fits) => fits.includes(false));
  return partly && index >= 0 ? index : undefined;
}

/**
 * Decodes a text file as people save one: UTF-8, UTF-16 or Windows-1252, with any mark and line ending.
 * Where the bytes are not the whole file, `linesBefore` keeps the line numbers in a refusal right.
 */
export function decodeTextFile(bytes: Uint8Array, name: string, linesBefore = 0): string {
  const order = utf16Order(bytes);
  const text = order ? new TextDecoder(order).decode(bytes) : decodeText(bytes);
  if (text.includes('\0')) throw new Failure(`${name}: not a text file in UTF-8, UTF-16 or Windows-1252`);
  const stray = order ? undefined : strayLine(bytes);
  if (stray !== undefined) {
    const cause = 'it mixes UTF-8 with another encoding; retype the accented letters here and save it as UTF-8';
    throw new Failure(`${name} line ${linesBefore + stray + 1}: ${cause}`);
  }
  // DOS programs end a file with Ctrl+Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text)
    .replace(/\r\n?|[\u0085\u2028\u2029]/g, '\n')
    .replaceAll('\ufeff', '');
}

/** What the JSON parser found wrong, with a line number in place of its offset. */
export function syntaxFault(text: string, error: unknown): string {
  const lineOf = (offset: string): number => text.slice(0, Number(offset)).split('\n').length;
  return causeOf(error).replace(/(?: in JSON)? at position (\d+).*/, (_, offset) => ` on line ${lineOf(offset)}`);
}
