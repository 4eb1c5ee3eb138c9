import { causeOf, codeOf, Failure, serveTask } from '../../system/index.ts';
import { Quantizer } from './quantizer.ts';
import type { Findings, SharedJob } from './sections.ts';
import { writeSome } from './sections.ts';

await serveTask<SharedJob, Findings>((job, { progress }) =>
  writeSome(job, new Quantizer(), progress).catch((error: unknown) => {
    throw codeOf(error) ? new Failure(`Cannot write ${job.part.path}: ${causeOf(error)}`) : error;
  }),
);
