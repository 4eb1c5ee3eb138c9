import type { Family } from '../command.ts';
import { channels } from './arranging/channels.ts';
import { clips } from './arranging/clips.ts';
import { fades } from './arranging/fades.ts';
import { markers } from './arranging/markers.ts';
import { nudging } from './arranging/nudging.ts';
import { silences } from './arranging/silences.ts';
import { tracks } from './arranging/tracks.ts';
import { edit } from './edit.ts';

/** The families that cut and arrange. */
export const ARRANGING: readonly Family[] = [edit, tracks, channels, clips, nudging, fades, markers, silences];
