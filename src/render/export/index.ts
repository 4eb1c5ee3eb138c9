export type { Delivery, ExportFile } from './export-file.ts';
export { exportFiles, isTaken } from './publish.ts';
export { Quantizer } from './quantizer.ts';
export { markerPieces, type Piece, pathsOf, stemPieces, taggedProject, templateOf } from './splitting.ts';
export { troublesOf } from './warnings.ts';
export type { ExportReport } from './write-mix.ts';
