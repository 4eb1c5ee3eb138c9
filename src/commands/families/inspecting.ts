import type { Family } from '../command.ts';
import { clock } from './inspecting/clock.ts';
import { find } from './inspecting/find.ts';
import { follow } from './inspecting/follow.ts';
import { measuring } from './inspecting/measure.ts';

/** The families that answer questions about the audio. */
export const INSPECTING: readonly Family[] = [find, measuring, clock, follow];
