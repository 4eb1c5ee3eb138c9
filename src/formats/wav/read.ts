import { BadHeader, type Header, type HeaderReader, MAX_CHUNKS } from '../header.ts';
import { frameBytes } from '../pcm.ts';
import { parseFmt, type WavFormat } from './fmt.ts';

/** Sizes that a writer puts down when it does not know the real one yet. */
const PLACEHOLDER_SIZES = [0, 0xffffffff, 0x7fffffff, 0x7ffff000];

export function isWav(magic: string): boolean {
  return /^(RIFF|RF64|BW64).{4}WAVE/s.test(magic);
}

function startsChunk(reader: HeaderReader, offsetBytes: number): boolean {
  return /^[\w ]{4}$/.test(reader.text(offsetBytes, 4));
}

/** Walks a WAV or RF64 file as far as its format and its audio. The RIFF size is not trusted. */
export function readWavHeader(reader: HeaderReader): Header {
  const warnings: string[] = [];
  let format: WavFormat | undefined;
  let data: { offsetBytes: number; sizeBytes: number } | undefined;
  let longDataBytes: number | undefined;

  for (let at = 12, count = 0; !(format && data); count++) {
    if (count === MAX_CHUNKS) throw new BadHeader(`it has more than ${MAX_CHUNKS} chunks`);
    const head = reader.bytes(at, 8);
    if (head.length < 8)
      throw new BadHeader(`it is damaged or cut short: it has no ${format ? 'data' : 'format'} chunk`);
    const id = head.toString('latin1', 0, 4);
    let sizeBytes = head.readUInt32LE(4);
    at += 8;
    if (id === 'fmt ') {
      format = parseFmt(reader.bytes(at, Math.min(sizeBytes, 40)), warnings);
    } else if (id === 'ds64') {
      const sizes = reader.bytes(at, 16);
      if (sizes.length === 16) longDataBytes = Number(sizes.readBigUInt64LE(8));
    } else if (id === 'data') {
      if (longDataBytes) sizeBytes = longDataBytes;
      data = { offsetBytes: at, sizeBytes };
    }
    at += sizeBytes;
    if (sizeBytes % 2 === 1 && (startsChunk(reader, at + 1) || !startsChunk(reader, at))) at++;
  }

  const presentBytes = reader.sizeBytes - data.offsetBytes;
  let { sizeBytes } = data;
  const unknown = !longDataBytes && PLACEHOLDER_SIZES.includes(sizeBytes) && sizeBytes !== presentBytes;
  if (unknown && !startsChunk(reader, data.offsetBytes + sizeBytes)) {
    warnings.push('its data size was never filled in; assumed that the audio runs to the end of the file');
    sizeBytes = presentBytes;
  } else if (sizeBytes > presentBytes) {
    warnings.push(`it is cut short: ${presentBytes} of its ${sizeBytes} bytes of audio are there`);
    sizeBytes = presentBytes;
  } else if (presentBytes - sizeBytes >= 2 ** 32 && !longDataBytes) {
    warnings.push('its data size has wrapped past 4 GiB; assumed that all of the audio is there');
    sizeBytes += Math.floor((presentBytes - sizeBytes) / 2 ** 32) * 2 ** 32;
  }
  return {
    ...format,
    container: reader.text(0, 4) === 'RIFF' ? 'wav' : 'rf64',
    dataOffsetBytes: data.offsetBytes,
    frames: Math.floor(sizeBytes / frameBytes(format)),
    warnings,
  };
}
