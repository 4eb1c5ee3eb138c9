import { createCascade, type Section } from '../filters/index.ts';
import type { Processor, StreamShape } from '../processor.ts';

/** Any recursive filter, as a row of biquads. */
export function filter({ channels }: StreamShape, { sections }: { sections: readonly Section[] }): Processor {
  return createCascade(channels, sections);
}
