import { rmSync, truncateSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sine, writeWav } from '../support/audio.ts';
import { trimbin } from '../support/editor.ts';

const view = (...args) => trimbin(['view', ...args], { env: { ...process.env, LC_ALL: 'C.UTF-8' } });

describe('trimbin view', () => {
  it('prints plain lines of the size asked for, with a click where it is', () => {
    const samples = new Float64Array(800_000);
    samples[500_001] = 0.99;
    const path = writeWav(samples);
    const columnOfClick = (...flags) => {
      const { stdout } = view(path, '--width', '108', '--height', '12', ...flags);
      const lines = stdout.trimEnd().split('\n');
      expect([lines.length, Math.max(...lines.map((line) => line.length))]).toEqual([12, 108]);
      expect(stdout).not.toContain('\x1b');
      return lines[3].search(/[\u2801-\u28ff]/) - 8;
    };
    expect([columnOfClick(), columnOfClick('--from', '1:00.03', '--to', '70.03'), columnOfClick('--to', '60')]).toEqual(
      [62, 24, -9],
    );
  });

  it.each([[[]], [['--linear']]])('draws a tone beside its frequency in a spectrogram %j', (flags) => {
    const { stdout } = view(
      writeWav(sine(48000, 10_000, 48000), { rate: 48000 }),
      '--spectrogram',
      '--height',
      '40',
      ...flags,
    );
    expect(stdout.split('\n').find((line) => line.includes('10kHz'))).toMatch(/@{60}/);
    expect(stdout.split('\n').filter((line) => line.includes('@@')).length).toBeLessThan(3);
  });

  it('scans only the part that it shows', () => {
    // Scanning all of this hole would take minutes.
    const path = writeWav(new Float64Array(8000).fill(0.99));
    onTestFinished(() => rmSync(path));
    truncateSync(path, 1e12);
    const { stdout } = view(path, '--to', '100', '--width', '108', '--height', '12', '--cache-disk', '0');
    expect(stdout.split('\n')[3]).toMatch(/^.{8}[\u2801-\u28ff]{1,2} *$/);
  });

  it('says what it cannot show', () => {
    const { status, stderr } = view(writeWav(new Float64Array(3200), { channels: 32 }), '--clock', '--height', '10');
    expect([status, stderr]).toEqual([0, expect.stringMatching(/no time of day.*\n.*32 channels, give --height 35/)]);
  });

  it.each([
    [['--width', 'wide'], 2],
    [['--from', 'soon'], 2],
    [['--from', '99'], 1],
  ])('refuses %j in one line', (flags, status) => {
    expect(view(writeWav(sine(800, 100, 8000)), ...flags)).toMatchObject({
      status,
      stdout: '',
      stderr: expect.stringMatching(/^trimbin: .*\n$/),
    });
  });
});
