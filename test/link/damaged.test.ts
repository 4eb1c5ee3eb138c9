// What arrives damaged over the link, or from another of trimbin's processes.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { expect, it, onTestFinished, vi } from 'vitest';
import { archiveParcel } from '../../src/link/near/parcels.ts';
import { Wire } from '../../src/link/wire.ts';
import { callStation, packetsOf } from '../../src/streamer/index.ts';
import { SoundDecoder } from '../../src/streamer/remote/link-sound.ts';
import { bytes, fileOf, le } from '../formats/files.ts';
import { scratchFolder } from '../support/audio.ts';

it.each(['{"type":"pi', 'null', '{}'])('the message %s loses the link, and nothing after it is obeyed', (text) => {
  const [input, events] = [new PassThrough(), { message: vi.fn(), bytes: vi.fn(), lost: vi.fn() }];
  new Wire(input, new PassThrough(), events);
  input.emit('data', bytes('\0', le(3, text.length), text, '\x01', le(3, 1), 'q'));
  expect(Object.values(events).map(({ mock }) => mock.calls.length)).toEqual([0, 0, 1]);
});

it.each([
  ['an unknown format', 2, 99, '\0\0\0\0'],
  ['no channels', 0, 1, '\0\0'],
  ['half a frame', 2, 1, '\0\0'],
  ['Opus in three channels', 3, 255, '\x01\0'],
  ['a packet that is not Opus', 2, 255, '\x02\x03\0'],
])('a piece of sound with %s is refused in words', (_, channels, kind, audio) => {
  const piece = bytes(le(4, 48000), le(1, channels, kind, 1), audio);
  expect(() => new SoundDecoder().decode(piece)).toThrow('The sound arrived damaged');
});

it.each([-5, 0.5, 1e300, Number.NaN])('a packet of %f samples is refused in words', async (count) => {
  const packet = Buffer.from(Float64Array.of(count, 0, 48000, 1, 0, 0).buffer);
  await expect(packetsOf(Readable.from([packet])).next()).rejects.toThrow('The sound arrived damaged');
});

it.each(['hello', '{"path":"a"}'])('a socket that greets with %s is not taken for an editor', async (greeting) => {
  const path = join(scratchFolder(), 'editor');
  const server = createServer((client) => client.end(`${greeting}\n`));
  onTestFinished(() => void server.close());
  await once(server.listen(path), 'listening');
  expect(await callStation(path)).toBeUndefined();
});

it('a damaged archive is refused by name', () => {
  const path = fileOf(bytes('\x1f\x8b\x08', Buffer.alloc(40, 0xff)), 'a.tar.gz');
  expect(() => archiveParcel(path, 'linux-x64', 'box')).toThrow(`${path} is not one of trimbin's self-contained`);
});
