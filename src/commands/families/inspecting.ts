import type { Family } from '../command.ts';

/** The families that answer questions about the audio. */
export const INSPECTING: readonly Family[] = [];
