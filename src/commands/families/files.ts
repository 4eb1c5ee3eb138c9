import type { Family } from '../command.ts';
import { exporting } from './export.ts';

/** The families that write audio files. */
export const FILES: readonly Family[] = [exporting];
