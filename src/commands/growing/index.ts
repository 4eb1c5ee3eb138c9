export { finishDecoding } from './decoding.ts';
export { Following } from './following.ts';
