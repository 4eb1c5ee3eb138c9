export { type Extras, withoutChannelChunks } from '../chunks/carried.ts';
export { roomBytes } from '../encodings.ts';
export { openSink } from './open.ts';
export { ByteSink, copyInto } from './sink.ts';
