import { serveTask } from '../../system/index.ts';
import { type ExportReport, type ExportRequest, writeMix } from './write-mix.ts';

await serveTask<ExportRequest, ExportReport[]>((request, { progress }) => writeMix(request, progress));
