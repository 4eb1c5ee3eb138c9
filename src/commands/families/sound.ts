import type { Family } from '../command.ts';
import { play } from './play.ts';

/** The families that play and record. */
export const SOUND: readonly Family[] = [play];
