import type { Family } from '../command.ts';

/** The families that look after projects and their sources. */
export const SAVING: readonly Family[] = [];
