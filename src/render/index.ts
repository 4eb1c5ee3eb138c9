export type { Delivery } from './export/export-file.ts';
export { taggedProject } from './export/splitting.ts';
export { isOneClip, type Layout, layOut } from './lanes.ts';
export * from './mixer.ts';
export { mirroredClips, refilledClips, withMembers } from './put-back.ts';
export { type Destination, floatFormatFor, type Order, render } from './render.ts';
export type { Recipe } from './stream.ts';
export { tap } from './tap.ts';
export * from './track-peaks.ts';
