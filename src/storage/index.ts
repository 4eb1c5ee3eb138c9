export { type OpenRequest, type Step, Work } from './work.ts';
