export { type DrawnPoint, isPointsType, type PointsType } from './curves.ts';
export { renderFile, renderTrack } from './plain.ts';
export { Previews } from './previews.ts';
export { nextPreferred } from './quantities.ts';
