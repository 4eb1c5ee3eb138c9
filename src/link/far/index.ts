export { ASK_PROTOCOL, BE_FAR_END, PROTOCOL } from '../messages.ts';
export { beFarEnd } from './far-end.ts';
