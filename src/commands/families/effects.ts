import type { Family } from '../command.ts';

/** The families that change or make samples. */
export const EFFECTS: readonly Family[] = [];
