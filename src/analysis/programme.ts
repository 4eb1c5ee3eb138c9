// What is asked of a mix as a whole: where it speaks, and the figures that delivery standards set limits to.

import type { Loudness } from '../dsp/measure/index.ts';
import type { Project, Range, Track } from '../project/index.ts';
import { newTrack } from '../project/index.ts';
import { runTask, type Watcher } from '../system/index.ts';

export interface ProgrammeRequest {
  readonly project: Project;
  readonly range: Range;
  /** The RMS level from which sound counts as speech. Without it, one is chosen from the audio. */
  readonly threshold?: number;
  /** The longest pause within one stretch of speech. */
  readonly pauseFrames: number;
}

/** Levels other than the loudness are factors of full scale. */
export interface Programme {
  readonly loudness: Loudness;
  readonly peak: number;
  readonly rms: number;
  readonly noiseFloor: number;
  /** The quietest half second, if it is steady and well under the rest. */
  readonly pause?: Range;
  readonly threshold: number;
  readonly speech: readonly Range[];
}

/** Reads the mix once, on another thread. */
export function measureProgramme(request: ProgrammeRequest, watcher: Watcher): Promise<Programme> {
  return runTask('programme', request, watcher);
}

/** A project whose mix is the clips of one track as they are. */
export function alone(project: Project, { name, channels, clips }: Track): Project {
  return { ...project, channelMask: 0, chain: undefined, tracks: [{ ...newTrack(name, channels), clips }] };
}
