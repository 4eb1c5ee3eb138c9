// Every export is an effect: it makes a Processor from a StreamShape and its settings, which are plain data.
// Threads find an effect by the name that it has here.
export { resample } from './resample.ts';
