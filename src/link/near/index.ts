export { NearEnd } from './near-end.ts';
