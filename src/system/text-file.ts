import { Failure } from './failure.ts';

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

/** Decodes a text file as people save one: UTF-8, UTF-16 or Windows-1252, with any mark and line ending. */
export function decodeTextFile(bytes: Uint8Array, name: string): string {
  const order = utf16Order(bytes);
  const text = order ? new TextDecoder(order).decode(bytes) : decodeText(bytes);
  if (text.includes('\0')) throw new Failure(`${name}: not a text file in UTF-8, UTF-16 or Windows-1252`);
  return text.replace(/\r\n?/g, '\n').replaceAll('\ufeff', '');
}
