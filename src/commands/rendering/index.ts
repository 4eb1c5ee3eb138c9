export { renderFile, renderTrack } from './plain.ts';
