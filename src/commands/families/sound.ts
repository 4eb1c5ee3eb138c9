import type { Family } from '../command.ts';
import { audition } from './audition.ts';
import { play } from './play.ts';
import { record } from './record.ts';

/** The families that play and record. */
export const SOUND: readonly Family[] = [play, audition, record];
