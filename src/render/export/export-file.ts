import type { Output } from '../../formats/outputs/index.ts';
import type { Project, Range } from '../../project/index.ts';

/** One file to export. */
export interface ExportFile {
  /** As the user gave it. `-` is standard output. */
  readonly path: string;
  readonly project: Project;
  readonly range: Range;
  readonly output: Output;
}
