import { serveTask } from '../../system/index.ts';
import { type ExportRequest, type PartReport, writeMix } from './write-mix.ts';

await serveTask<ExportRequest, PartReport[]>((request, { progress }) => writeMix(request, progress));
