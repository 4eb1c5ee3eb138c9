import type { Levelling } from '../../dsp/index.ts';
import type { Output } from '../../formats/outputs/index.ts';
import type { Project, Range } from '../../project/index.ts';

/** What a file must measure as it decodes. */
export interface Delivery {
  readonly lufs?: number;
  readonly truePeakDb: number;
}

/** One file to export. */
export interface ExportFile {
  /** As the user gave it. `-` is standard output. */
  readonly path: string;
  readonly project: Project;
  readonly range: Range;
  readonly output: Output;
  readonly delivery?: Delivery;
  /** Set to have a change of channels measured, which takes two more passes. */
  readonly comparesLoudness?: boolean;
  /** What is done to the audio after its conversion. `deliver` finds it. */
  readonly levelling?: Levelling;
}
