// Small files of each form, built without any of the product's code, and ways to read and write files with it.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { closeAudioFile, ENCODINGS, loadAudioFile, readPcm, warningsOf } from '../../src/formats/index.ts';
import { outputFor } from '../../src/formats/outputs/index.ts';
import { openSink } from '../../src/formats/writing/index.ts';
import { chunk, pcmBytes, scratchFolder } from '../support/audio.ts';
import { output } from '../support/programs.ts';

export const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));

function numbers(size, method, values) {
  const out = Buffer.alloc(size * values.length);
  values.forEach((value, i) => void out[method](value, size * i, size));
  return out;
}
export const le = (size, ...values) => numbers(size, 'writeUIntLE', values);
export const be = (size, ...values) => numbers(size, 'writeUIntBE', values);
export const le64 = (value) => le(4, value % 2 ** 32, Math.floor(value / 2 ** 32));

export function fileOf(content, name = 'take.wav') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** Opens a file whole, and gives its header with all of its samples. */
export async function read(path, options) {
  const file = await loadAudioFile(Buffer.isBuffer(path) ? fileOf(path) : path, options);
  try {
    const samples = new Float64Array(file.frames * file.channels);
    readPcm(file, 0, samples);
    return { ...file, warnings: warningsOf(file), samples };
  } finally {
    closeAudioFile(file);
  }
}

/** Has ffmpeg make `name` from a file. */
export function encoded(source, name, ...options) {
  const path = join(scratchFolder(), name);
  output('ffmpeg', '-v', 'error', '-i', source, ...options, path);
  return path;
}

export const probed = (path) =>
  JSON.parse(output('ffprobe', ...'-v error -of json -show_format -show_streams -show_chapters'.split(' '), path));

export function fmt({ tag = 1, channels = 1, rate = 8000, bits = 16, align = (channels * bits) / 8, byteRate }) {
  return chunk('fmt ', bytes(le(2, tag, channels), le(4, rate, byteRate ?? rate * align), le(2, align, bits)));
}

export const list = (kind, ...chunks) => chunk('LIST', bytes(kind, ...chunks));
export const cue = (...positions) =>
  chunk(
    'cue ',
    bytes(le(4, positions.length), ...positions.map((at, i) => bytes(le(4, i + 1, at), 'data', le(4, 0, 0, at)))),
  );
export const label = (id, text) => chunk('labl', bytes(le(4, id), text, '\0'));
export const length = (id, frames) => chunk('ltxt', bytes(le(4, id, frames), 'rgn ', le(4, 0, 0)));
export const sampler = (id, first, last) =>
  chunk('smpl', le(4, 0, 0, 125000, 60, 0, 0, 0, 1, 0, id, 0, first, last, 0, 0));

export function bext(timeReference) {
  const body = Buffer.alloc(602);
  body.write('Scene 4', 0);
  body.write('2024-03-0914:00:00', 320);
  le64(timeReference).copy(body, 338);
  return chunk('bext', bytes(body, 'A=PCM\r\n'));
}

export function ixml(timeReference) {
  const stamp = (half, value) =>
    `<TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_${half}>${value}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_${half}>`;
  return chunk(
    'iXML',
    bytes(`<BWFXML><SCENE>4</SCENE><SPEED>${stamp('HI', 0)}${stamp('LO', timeReference)}</SPEED></BWFXML>`),
  );
}

/** An ID3v2.3 tag with a title in UTF-16. */
export function id3(title, paddingBytes = 0) {
  const text = bytes('\x01\xff\xfe', Buffer.from(title, 'utf16le'));
  const body = bytes('TIT2', be(4, text.length), '\0\0', text, Buffer.alloc(paddingBytes));
  return bytes('ID3\x03\0\0', le(1, ...[21, 14, 7, 0].map((shift) => (body.length >> shift) & 127)), body);
}

export const iff = (id, body, size = body.length) => bytes(id, be(4, size), body, Buffer.alloc(body.length % 2));

/** A mono 16-bit AIFF at 8 kHz. */
export function aiff(littleEndian, { frames = littleEndian.length / 2, soundSize, after = [] } = {}) {
  const sound = bytes(be(4, 0, 0), Buffer.from(littleEndian).swap16());
  const comm = iff('COMM', bytes(be(2, 1), be(4, frames), be(2, 16, 0x400b), be(4, 0xfa000000, 0)));
  return iff('FORM', bytes('AIFF', comm, iff('SSND', sound, soundSize), ...after));
}

const guid = (hex) => Buffer.from(hex, 'hex');
export const w64Id = (letters) => bytes(letters, guid('f3acd3118cd100c04f8edb8a'));
export const w64Chunk = (id, body) => bytes(id, le64(24 + body.length), body, Buffer.alloc(-body.length & 7));
export const w64 = (...chunks) => w64Chunk(guid('726966662e91cf11a5d628db04c10000'), bytes(w64Id('wave'), ...chunks));

function crc(data, bits, polynomial) {
  let sum = 0;
  for (const byte of data) {
    sum ^= byte << (bits - 8);
    for (let i = 0; i < 8; i++) sum = ((sum << 1) ^ (sum >> (bits - 1) ? polynomial : 0)) & (2 ** bits - 1);
  }
  return sum;
}

const fromBits = (text) => le(1, ...text.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2)));
const toBits = (value, width) => BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, '0');

/** Mono FLAC at 8 kHz, stored verbatim in blocks of 256, for the widths that no encoder at hand writes. */
export function verbatimFlac(integers, bits) {
  const shape = fromBits(toBits(8000, 20) + toBits(0, 3) + toBits(bits - 1, 5) + toBits(integers.length, 36));
  const frames = Array.from({ length: integers.length / 256 }, (_, number) => {
    const head = le(1, 0xff, 0xf8, 0x84, { 12: 4, 20: 10 }[bits], number);
    const block = integers.slice(256 * number, 256 * (number + 1));
    const frame = bytes(head, le(1, crc(head, 8, 7), 2), fromBits(block.map((value) => toBits(value, bits)).join('')));
    return bytes(frame, be(2, crc(frame, 16, 0x8005)));
  });
  return bytes('fLaC\x80', be(3, 34), be(2, 256, 256), be(3, 0, 0), shape, Buffer.alloc(16), ...frames);
}

/** Writes samples, or the bytes of them, as an export does, but on this thread. */
export async function written(container, samples, { bitsPerSecond, metadata, markers, ...shape } = {}) {
  const source = { encoding: 's16', sampleRate: 8000, channels: 1, channelMask: 0, ...shape };
  const output = outputFor(container, source, { bitsPerSecond });
  const { format, fromFormat, bytes: sampleBytes } = ENCODINGS[output.encoding];
  const content = Buffer.isBuffer(samples) ? samples : pcmBytes(samples, format);
  fromFormat(content, content.length / sampleBytes);
  const name = join(scratchFolder(), `out.${container}`);
  const fd = openSync(name, 'w');
  const frames = content.length / sampleBytes / output.channels;
  const { sink } = await openSink({ ...output, metadata, markers, frames, name, fd, isStream: false });
  try {
    await sink.write(content);
    await sink.finish();
  } finally {
    await sink.close();
    closeSync(fd);
  }
  return name;
}
