import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { chunk, noise, pcmBytes, riff } from '../support/audio.ts';
import { trimbin } from '../support/editor.ts';
import { aiff, bext, bytes, fileOf, fmt, id3 } from './files.ts';

const audio = pcmBytes(noise(8000), 's16');
const sound = riff(fmt({}), chunk('data', audio));

function repair(content, name, ...args) {
  const cwd = dirname(fileOf(content, name));
  const result = trimbin(['repair', ...args, '--', name], { cwd });
  expect(readFileSync(join(cwd, name))).toEqual(content);
  return { ...result, cwd, file: (other) => readFileSync(join(cwd, other)) };
}

describe('trimbin repair', () => {
  it('writes a sound copy beside the file, with its metadata, and says what it assumed', () => {
    const damaged = bytes(id3(''), 'RIFF\0\0\0\0WAVE', fmt({ align: 7 }), bext(99), chunk('data', audio, 0));
    const { status, stdout, stderr, file } = repair(damaged, '-take.WAV');
    expect([status, stdout]).toEqual([0, 'Repaired -take.WAV to -take-repaired.WAV, 1 s\n']);
    expect(stderr).toMatch(/never filled in.*\n.*block align/);
    expect(file('-take-repaired.WAV')).toEqual(riff(fmt({}), bext(99), chunk('data', audio)));
  });

  it('keeps AIFF as AIFF', () => {
    expect(repair(aiff(audio, { frames: 0, soundSize: 0 }), 'take.aif').file('take-repaired.aif')).toEqual(aiff(audio));
  });

  it('takes in what a stale size left out, when asked', () => {
    expect(
      repair(riff(fmt({}), chunk('data', audio, 600)), 'take.wav', '--to-end', '-o', 'out.wav').file('out.wav'),
    ).toEqual(sound);
  });

  it('gives bare samples a header', () => {
    const { file } = repair(audio, 'take.raw', '--rate', '8000', '--channels', '1', '--format', 's16');
    expect(file('take-repaired.wav')).toEqual(sound);
  });

  it('gives a new header in the place of a ruined one', () => {
    const flags = '--rate 8000 --channels 1 --format s16 --skip 45'.split(' ');
    expect(repair(bytes(Buffer.alloc(45), audio), 'take.wav', ...flags).file('take-repaired.wav')).toEqual(sound);
  });

  it.each([
    [sound, ['-o', 'take.wav', '--force'], /damaged file itself/],
    [riff(fmt({})), [], /take.wav: .*no audio/],
  ])('refuses in one line, and writes nothing (%#)', (content, args, cause) => {
    const { status, stderr, cwd } = repair(content, 'take.wav', ...args);
    expect([status, stderr.split('\n').length, readdirSync(cwd)]).toEqual([1, 2, ['take.wav']]);
    expect(stderr).toMatch(cause);
  });
});
