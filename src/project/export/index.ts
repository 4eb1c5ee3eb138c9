export { exportParts, isTaken } from './publish.ts';
export { Quantizer } from './quantizer.ts';
export { markerPieces, type Piece, pathsOf, stemPieces, templateOf } from './splitting.ts';
export { troublesOf } from './troubles.ts';
export type { Part, PartReport } from './write-mix.ts';
