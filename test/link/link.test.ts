import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Pacer } from '../../src/link/far/pacer.ts';
import { codingFor } from '../../src/link/far/sound-sender.ts';
import { tarOf } from '../../src/link/near/tar.ts';
import { Wire } from '../../src/link/wire.ts';
import { callStation, isRecall, packetsOf } from '../../src/streamer/index.ts';
import { Broadcast } from '../../src/streamer/remote/broadcast.ts';
import { socketPath } from '../../src/system/index.ts';
import { scratchFolder } from '../support/audio.ts';
import { output } from '../support/programs.ts';
import { until } from '../support/sound.ts';

const STEREO = { sampleRate: 48000, channels: 2, channelMask: 0 };

it('frames arrive whole however the stream is cut', () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array({ maxLength: 300 })), fc.integer({ min: 1, max: 50 }), (payloads, step) => {
      const [written, got, input] = [[], [], new PassThrough()];
      const out = { on() {}, cork() {}, uncork() {}, write: (bytes) => written.push(bytes) };
      const wire = new Wire(input, out, { bytes: (_, payload) => got.push(Uint8Array.from(payload)) });
      for (const payload of payloads) wire.send('sound', payload);
      const all = Buffer.concat(written);
      for (let at = 0; at < all.length; at += step) input.emit('data', all.subarray(at, at + step));
      expect(got).toEqual(payloads);
    }),
  );
});

it('tar reads back a parcel with a long path', () => {
  const [folder, path] = [scratchFolder(), `${'deep/'.repeat(30)}é.js`];
  const files = [
    { path, bytes: Buffer.alloc(513, 1) },
    { path: 'empty', bytes: Buffer.alloc(0) },
  ];
  writeFileSync(join(folder, 'a.tar'), tarOf('top', files));
  output('tar', '-xf', join(folder, 'a.tar'), '-C', folder);
  for (const { path, bytes } of files) expect(readFileSync(join(folder, 'top', path))).toEqual(bytes);
});

it('a listener that asks for sound early gets that much of it at once, and is told to drop it at a stop', async () => {
  const [broadcast, path] = [
    new Broadcast(
      () => {},
      () => {},
    ),
    socketPath('editor-early'),
  ];
  broadcast.announce({ ...STEREO, path, title: 'a.wav', format: 's16' });
  const { socket } = await until(() => callStation(path));
  onTestFinished(() => void socket.destroy());
  socket.write('150\n');
  await until(() => broadcast.listeners === 1);
  broadcast.write(new Float64Array(2 * 48000), STEREO);
  broadcast.pump();
  broadcast.cancel();
  let frames = 0;
  for await (const packet of packetsOf(socket)) {
    if (isRecall(packet)) break;
    frames += packet.samples.length / 2;
  }
  // In whole pieces of 20 ms.
  expect(frames / 48).toBe(160);
});

describe('on a simulated link with a round trip of 100 ms', () => {
  /** Its `delays` are how long each piece of sound waited, beyond the way itself. */
  function linkOf(kbitPerSecond) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const link = { kbitPerSecond, freeAtMs: 0, delays: [] };
    const carry = (bytes) => {
      wire.sentBytes += bytes;
      link.freeAtMs = Math.max(link.freeAtMs, performance.now()) + (8 * bytes) / link.kbitPerSecond;
      return link.freeAtMs - performance.now();
    };
    const wire = {
      sentBytes: 0,
      output: { writableLength: 0 },
      tell: () => setTimeout(() => link.pacer.echoed(), carry(20) + 100),
      send: (kind, payload) => (kind === 'sound' ? link.delays : []).push(carry(payload.length + 4)),
    };
    link.pacer = new Pacer(wire, { onRoom() {}, onRate() {} });
    link.play = async (seconds, each = () => {}) => {
      for (let piece = 0; piece < 50 * seconds; piece++) {
        const { opusBitrate = 48000 * 64 } = codingFor(STEREO, {}, link.pacer.rate);
        link.pacer.sendSound(new Uint8Array(opusBitrate / 400), 350);
        each(piece);
        await vi.advanceTimersByTimeAsync(20);
      }
    };
    link.probe = () => Promise.all([link.pacer.probe(() => true), vi.advanceTimersByTimeAsync(5000)]);
    return link;
  }

  it.each([
    [64, 16_000],
    [256, 64_000],
    [2000, 192_000],
    [10_000, undefined],
  ])('%i kbit/s gets Opus at %s', async (kbit, bitrate) => {
    const link = linkOf(kbit);
    await link.probe();
    expect(codingFor(STEREO, {}, link.pacer.rate).opusBitrate).toBe(bitrate);
  });

  it('a flood of screen never holds sound up, and is not held up for good', async () => {
    const link = linkOf(256);
    await link.probe();
    link.pacer.sparing = true;
    const screen = Buffer.from(fc.sample(fc.nat(255), 9000));
    await link.play(4, (piece) => piece % 50 === 0 && link.pacer.write('output', screen));
    expect([link.delays.length, link.pacer.queuedBytes]).toEqual([200, 0]);
    expect(Math.max(...link.delays)).toBeLessThan(30);
  });

  it('a link that turns a little too thin is stepped down for, and a stall is not', async () => {
    const link = linkOf(20_000);
    await link.probe();
    await link.play(1);
    link.freeAtMs += 2000;
    await link.play(4);
    expect(link.pacer.rate).toBe(Number.POSITIVE_INFINITY);
    link.kbitPerSecond = 2900;
    await link.play(10);
    expect(codingFor(STEREO, {}, link.pacer.rate).opusBitrate).toBe(192_000);
    expect(link.delays.at(-1)).toBeLessThan(10);
  });
});
