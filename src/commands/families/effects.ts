import type { Family } from '../command.ts';
import { previewLength } from '../rendering/previews.ts';
import { DYNAMICS_EFFECTS } from './effects/dynamics.ts';
import { FILTER_EFFECTS } from './effects/filters.ts';
import { FOURIER_EFFECTS } from './effects/fourier.ts';
import { generate } from './effects/generate.ts';
import { LEVEL_EFFECTS } from './effects/level.ts';
import { loudnorm } from './effects/loudnorm.ts';
import { denoise, noiseSample } from './effects/noise.ts';
import { pipe, pipeFormat } from './effects/pipe.ts';
import { TIME_EFFECTS } from './effects/time.ts';
import { tryingCommands } from './effects/trying.ts';

const levels = [...LEVEL_EFFECTS, loudnorm, ...DYNAMICS_EFFECTS];
const all = [...levels, ...FILTER_EFFECTS, ...FOURIER_EFFECTS, denoise, ...TIME_EFFECTS, generate, pipe];

/** The families that change or make samples. */
export const EFFECTS: readonly Family[] = [
  { name: 'Level effects', commands: levels },
  { name: 'Filter effects', commands: FILTER_EFFECTS },
  { name: 'Fourier effects', commands: [...FOURIER_EFFECTS, noiseSample, denoise] },
  { name: 'Time effects', commands: TIME_EFFECTS },
  { name: 'Generate', commands: [generate] },
  { name: 'Any effect', commands: [...tryingCommands(all), pipe], settings: [previewLength, pipeFormat] },
];
