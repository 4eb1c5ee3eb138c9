import type { Family } from '../command.ts';
import { edit } from './edit.ts';

/** The families that cut and arrange. */
export const ARRANGING: readonly Family[] = [edit];
