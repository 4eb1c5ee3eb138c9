export { type ExportReport, type ExportRequest, writeMix } from './write-mix.ts';
