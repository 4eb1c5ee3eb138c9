import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { build } from 'esbuild';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { IoServer, ReadStream, RequestPool, Transport, WriteStream } from '../../src/streamer/index.ts';
import { scratchFolder } from '../support/audio.ts';
import { ramp, runsOf, until } from '../support/sound.ts';

const NOTHING = { requests: 0, blocks: 0, files: 0 };
const options = (source, more) => ({
  source,
  framesPerSecond: 48000,
  startFrame: 0,
  prefetchSeconds: 1,
  maxBlocks: 4,
  ...more,
});

describe('on real threads', () => {
  const outfile = join(scratchFolder(), 'threads.mjs');
  const entryPoints = [fileURLToPath(new URL('threads.ts', import.meta.url))];
  beforeAll(() => build({ entryPoints, outfile, bundle: true, format: 'esm', platform: 'node', logLevel: 'error' }));

  function thread(role, pool, seed) {
    const worker = new Worker(outfile, { workerData: { role, pool: pool.shared, seed } });
    onTestFinished(() => worker.terminate());
    return worker;
  }
  const results = (role, pool) =>
    Promise.all([1, 2, 3].map(async (seed) => (await once(thread(role, pool, seed), 'message'))[0]));

  it('no request is ever held by two threads, or lost', async () => {
    const pool = RequestPool.create(4, 1);
    expect(await results('borrower', pool)).toEqual(Array(3).fill({ borrowed: 200_000, shared: 0 }));
    expect(pool.census()).toEqual(NOTHING);
  });

  it('streams that read, seek, write and are destroyed in flight lose, double and leak nothing', async () => {
    const pool = RequestPool.create(256, 64);
    const files = [];
    thread('server', pool).on('message', (file) => files.push(file));
    const clients = await results('client', pool);
    for (const { framesRead, wrong, destroyedInFlight } of clients) {
      expect([wrong, framesRead > 100_000, destroyedInFlight > 20]).toEqual([0, true, true]);
    }
    const written = clients.flatMap((client) => client.written);
    await until(() => files.length === written.length && pool.census().requests === 0, 'the server to clean up');
    await sleep(20);
    expect(pool.census()).toEqual(NOTHING);
    const bySource = (a, b) => a.source - b.source;
    expect(files.sort(bySource)).toEqual(written.sort(bySource).map((file) => ({ ...file, wrong: 0 })));
  });
});

describe('the server, a step at a time', () => {
  function serverOf(medium) {
    const pool = RequestPool.create(256, 64);
    const errors = [];
    const server = new IoServer(pool, { open: medium, onError: (_, error) => errors.push(error.message) });
    const settle = (...streams) => {
      for (let round = 0; round < 3; round++) {
        while (server.step());
        for (const stream of streams) stream.poll();
      }
    };
    return { pool, server, errors, settle };
  }

  it("reads one stream's next block before the far end of another's seek", () => {
    const order = [];
    const { pool, server, settle } = serverOf((source) => ({ read: () => order.push(source) }));
    const [seeking, playing] = [8, 2].map(
      (maxBlocks, i) => new ReadStream(pool, options(i, { channels: 2, prefetchSeconds: 9, maxBlocks })),
    );
    settle(seeking, playing);
    order.length = 0;
    seeking.seek(1e6);
    seeking.poll();
    playing.read(new Float64Array(2 * 8192));
    playing.poll();
    while (server.step());
    expect(order).toEqual([0, 0, 1, 0, 0, 0, 0, 0, 0]);
  });

  it('writes nothing more after a write has failed, and lets the stream know', () => {
    const starts = [];
    const { pool, errors, settle } = serverOf(() => ({
      write(startFrame) {
        if (starts.push(startFrame) === 2) throw new Error('full');
      },
    }));
    const stream = new WriteStream(pool, options(1, { frameBytes: 1 }));
    settle(stream);
    expect(stream.write(new Uint8Array(1e6))).toBe(4 * 4800);
    settle(stream);
    expect([starts, errors, stream.failed]).toEqual([[0, 4800], ['full'], true]);
    stream.destroy();
    settle();
    expect(pool.census()).toEqual(NOTHING);
  });

  it('makes playback buffer through a long stall, count a dropout, and go on with no frame lost', () => {
    const frames = 4 * 48000;
    const { pool, settle } = serverOf(() => ({ read: (start, count, block) => block.set(ramp(count, start)) }));
    const heard = [];
    const output = { queuedFrames: 0, latencyFrames: 0, dropouts: 0, finish() {}, cancel() {} };
    output.write = (mix) => {
      heard.push([...mix]);
      output.queuedFrames += mix.length / 2;
    };
    const track = { pool: pool.shared, source: 1, channels: 2, envelope: { shape: 'linear' }, gain: 1, pan: 0 };
    const course = { from: 0, to: frames, laps: 1, backwards: false };
    const programme = {
      revision: 1,
      sampleRate: 48000,
      channels: 2,
      tracks: [track],
      course,
      projectFrames: frames,
      speed: 1,
    };
    const transport = new Transport(output, programme, 0);
    const reports = [];
    for (let tick = 0; reports.at(-1)?.type !== 'ended'; tick++) {
      if (tick < 5 || tick > 300) settle();
      output.queuedFrames = Math.max(0, output.queuedFrames - 480);
      reports.push(transport.tick());
    }
    expect([reports[100], reports[290], reports.at(-2)]).toMatchObject([
      { buffering: false, dropouts: 0 },
      { buffering: true, dropouts: 1 },
      { buffering: false, dropouts: 1 },
    ]);
    const [[first, pause], [resumed, last], ...others] = runsOf(heard.flat());
    expect([first, resumed, last, others]).toEqual([0, pause, frames, []]);
    // In the middle of the pause, the sound has come down to silence.
    expect(Math.abs(heard.flat()[2 * (pause + 383)])).toBe(0);
    transport.stop();
    settle();
    expect(pool.census()).toEqual(NOTHING);
  });
});
