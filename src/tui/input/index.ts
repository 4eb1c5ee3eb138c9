export { KeyDecoder } from './key-decoder.ts';
