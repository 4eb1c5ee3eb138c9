import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { causeOf } from '../../system/index.ts';
import { IoServer } from '../io/io-server.ts';
import { RequestPool } from '../io/request-pool.ts';
import { TakeFile } from './take-file.ts';
import type { FromTakeServer, TakeServerData } from './take-writer.ts';

// The I/O server of a recorder. Its one source is the take.

const post = (message: FromTakeServer): void => (parentPort as MessagePort).postMessage(message);
const { pool, fd, shape, markerRoom } = workerData as TakeServerData;
const file = new TakeFile(fd, shape, 0, markerRoom);

new IoServer(new RequestPool(pool), {
  open: () => ({
    write: (startFrame, frames, block) => file.write(startFrame, frames, block),
    close: () => post({ frames: file.frames }),
  }),
  onError: (_, error) => post({ cause: causeOf(error) }),
}).run();
