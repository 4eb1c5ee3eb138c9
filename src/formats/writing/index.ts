export { roomBytes } from '../encodings.ts';
export type { Extras } from '../extras.ts';
export type { Excerpt } from '../field/excerpt.ts';
export { openSink } from './open.ts';
export { ByteSink, copyInto } from './sink.ts';
export { updatedExtras } from './updated-metadata.ts';
