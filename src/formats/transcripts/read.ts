// Tells a transcript's format by what is in it.

import { isUtf8 } from 'node:buffer';
import { causeOf, decodeTextFile, Failure, syntaxFault } from '../../system/index.ts';
import { isSubtitles } from '../labels/subtitles.ts';
import { readCueTranscript } from './cues.ts';
import { readJsonTranscript } from './json.ts';
import { isSphinx, readSphinxTranscript } from './sphinx.ts';
import type { TimedText } from './text.ts';

function readAny(bytes: Buffer, name: string): TimedText[] {
  // A token of whisper.cpp's may hold a part of a letter, so its bytes are decoded only when they have been joined.
  if (!isUtf8(bytes) && /^\s*\{\s*"systeminfo"/.test(bytes.toString('latin1', 0, 100))) {
    return readJsonTranscript(bytes.toString('latin1'), (piece) =>
      new TextDecoder().decode(Buffer.from(piece, 'latin1')),
    );
  }
  const text = decodeTextFile(bytes, name);
  if (isSphinx(text)) return readSphinxTranscript(text);
  if (/^\s*(\{|\[\s*[{\]])/.test(text)) {
    try {
      return readJsonTranscript(text);
    } catch (error) {
      throw error instanceof SyntaxError ? new RangeError(`its JSON is damaged: ${syntaxFault(text, error)}`) : error;
    }
  }
  if (isSubtitles(text) || /^[\d:.,]+ --> /m.test(text)) return readCueTranscript(text, name);
  if (text.trim() === '') return [];
  throw new RangeError('it is not a transcript with times, such as the JSON of Whisper, SRT or WebVTT');
}

/** The words and phrases of a file, in its own order. It fails with a line that starts with `name`. */
export function readTranscript(bytes: Buffer, name: string): TimedText[] {
  try {
    return readAny(bytes, name);
  } catch (error) {
    if (!(error instanceof RangeError || error instanceof SyntaxError)) throw error;
    throw new Failure(`${name}: ${causeOf(error)}`);
  }
}
