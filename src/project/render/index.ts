export { isOneClip, type Layout, layOut } from './lanes.ts';
export { mirroredClips, refilledClips, withMembers } from './put-back.ts';
export { type Destination, floatFormatFor, type Order, render } from './render.ts';
export { type Retiming, retimeEnvelope, retimeMarkers, retimePosition } from './retime.ts';
export type { Recipe } from './stream.ts';
export { tap } from './tap.ts';
