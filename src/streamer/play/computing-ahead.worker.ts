import { attempt, lowerThreadPriority, serveTask, writeAll } from '../../system/index.ts';
import type { AheadRequest } from './computing-ahead.ts';
import type { Ahead } from './playable.ts';
import { AHEAD_PAGE_FRAMES, readPlayable } from './playable.ts';

lowerThreadPriority();

await serveTask<AheadRequest, null>(({ playables, pageCount }, { progress }) => {
  const rooms = playables.map(({ channels }) => new Float64Array(AHEAD_PAGE_FRAMES * channels));
  for (let page = 0; page < pageCount; page++) {
    progress(page / pageCount);
    playables.forEach((playable, index) => {
      const { fd, from, offsetBytes, strideBytes } = playable.ahead as Ahead;
      readPlayable(playable, from + page * AHEAD_PAGE_FRAMES, rooms[index]);
      const bytes = new Uint8Array(new Float32Array(rooms[index]).buffer);
      attempt('Cannot compute ahead', () => writeAll(fd, bytes, offsetBytes + page * strideBytes));
    });
    Atomics.store((playables[0].ahead as Ahead).pages, 0, page + 1);
  }
  return null;
});
