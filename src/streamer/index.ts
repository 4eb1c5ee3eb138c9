export { type Catalog, IoServer, type Readable } from './io-server.ts';
export type { Programme } from './messages.ts';
export type { Output } from './output.ts';
export { type PlaybackStatus, Player } from './player.ts';
export { ReadStream } from './read-stream.ts';
export { RequestPool, type SharedPool } from './request-pool.ts';
export { Transport } from './transport.ts';
