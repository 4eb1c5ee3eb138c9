// How an ID3v2 tag is cut into frames, and how text lies in them.

import { decodeText } from '../../system/index.ts';
export const ID3_HEAD_BYTES = 10;

/** The frames of ID3v2.2 that later versions have under another id and in the same form. PIC differs a little. */
const OLD_IDS = `TT1:TIT1 TT2:TIT2 TT3:TIT3 TP1:TPE1 TP2:TPE2 TP3:TPE3 TP4:TPE4 TCM:TCOM TXT:TEXT TLA:TLAN TCO:TCON
  TAL:TALB TPA:TPOS TRK:TRCK TRC:TSRC TYE:TYER TDA:TDAT TIM:TIME TRD:TRDA TMT:TMED TFT:TFLT TBP:TBPM TCR:TCOP TPB:TPUB
  TEN:TENC TSS:TSSE TOF:TOFN TLE:TLEN TSI:TSIZ TDY:TDLY TKE:TKEY TOT:TOAL TOA:TOPE TOL:TOLY TOR:TORY TXX:TXXX TCP:TCMP
  TS2:TSO2 TSA:TSOA TSC:TSOC TSP:TSOP TST:TSOT TDS:TDES TID:TGID TCT:TCAT TKW:TKWD TDR:TDRL WFD:WFED PCS:PCST WAF:WOAF
  WAR:WOAR WAS:WOAS WCM:WCOM WCP:WCOP WPB:WPUB WXX:WXXX COM:COMM ULT:USLT SLT:SYLT ETC:ETCO UFI:UFID GEO:GEOB CNT:PCNT
  POP:POPM IPL:IPLS MCI:MCDI MLL:MLLT RVA:RVAD`;

export interface Id3Frame {
  readonly id: string;
  readonly body: Buffer;
  /** It is compressed or encrypted. */
  readonly sealed?: boolean;
}

/** A number with seven bits to a byte. */
export function syncSafe(bytes: Buffer, at: number): number {
  return [0, 1, 2, 3].reduce((size, i) => size * 128 + (bytes.readUInt8(at + i) & 127), 0);
}

/** Takes out the zero that a writer put after each 0xFF. */
export function resynchronised(bytes: Buffer): Buffer {
  return Buffer.from(bytes.toString('latin1').replaceAll('\xff\0', '\xff'), 'latin1');
}

/** Some writers of ID3v2.4 give sizes as 2.3 does. That shows where only such a size leads to another frame. */
function frameSize(bytes: Buffer, at: number): number {
  const [safe, plain] = [syncSafe(bytes, at + 4), bytes.readUInt32BE(at + 4)];
  const leadsOn = (size: number): boolean => {
    const next = at + ID3_HEAD_BYTES + size;
    return next <= bytes.length && /^([A-Z0-9]{4}|\0*)$/.test(bytes.toString('latin1', next, next + 4));
  };
  return (plain & 0x80808080 || !leadsOn(safe)) && leadsOn(plain) ? plain : safe;
}

/** The frames in the body of a tag or a chapter. Those of version 2.2 get their later ids. */
export function* id3Frames(bytes: Buffer, version: number): Generator<Id3Frame> {
  const [idBytes, headBytes] = version === 2 ? [3, 6] : [4, ID3_HEAD_BYTES];
  for (let at = 0; at + headBytes <= bytes.length; ) {
    const own = bytes.toString('latin1', at, at + idBytes).replace(/[ \0]$/, '');
    if (!/^[A-Z0-9]{3,4}$/.test(own)) return;
    const id = (own.length === 3 && new RegExp(`${own}:(\\w+)`).exec(OLD_IDS)?.[1]) || own;
    const sizeBytes = version === 4 ? frameSize(bytes, at) : bytes.readUIntBE(at + idBytes, idBytes);
    const flags = version === 2 ? 0 : bytes[at + 9];
    let body = bytes.subarray(at + headBytes, at + headBytes + sizeBytes);
    at += headBytes + sizeBytes;
    const [sealed, grouped] = version === 4 ? [0x0c, 0x40] : [0xc0, 0x20];
    if (version === 4 && flags & 2) body = resynchronised(body);
    const leadBytes = (flags & grouped ? 1 : 0) + (version === 4 && flags & 1 ? 4 : 0);
    yield { id, body: body.subarray(leadBytes), sealed: (flags & sealed) !== 0 };
  }
}

/** The zero-ended text at the start of `bytes`, and what follows it. */
export function splitText(encoding: number, bytes: Buffer): [string, Buffer] {
  const unit = encoding === 1 || encoding === 2 ? 2 : 1;
  let end = 0;
  while (end + unit <= bytes.length && (bytes[end] !== 0 || bytes[end + unit - 1] !== 0)) end += unit;
  const [text, rest] = [bytes.subarray(0, end), bytes.subarray(end + unit)];
  if (unit === 1) return [decodeText(text), rest];
  const little = encoding === 2 || text[0] === 0xfe ? Buffer.from(text).swap16() : text;
  return [little.toString('utf16le').replace(/^\ufeff/, ''), rest];
}
