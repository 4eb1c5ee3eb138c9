export { type Extras, withoutChannelChunks } from '../chunks/carried.ts';
export { openSink } from './open.ts';
