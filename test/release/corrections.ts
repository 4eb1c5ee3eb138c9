/**
 * The released scripts whose audio has changed because it was wrong, each with its reason.
 * `within` bounds the correction, in seconds: outside those ranges the audio is still held to the release.
 */
const ENDS_IN_PHASE = {
  reason:
    'It dipped where it met the audio around it. It now starts and ends in phase with that, which turns every phase between.',
  within: [[0, 2]],
};

export const CORRECTIONS = {
  'filter-on-selection': {
    reason: 'It started from silence, and so clicked. It now starts from the audio before the selection.',
    within: [[0.2, 0.22]],
  },
  denoise: {
    reason: 'It dulled the start of each sound. New work gets version 2 of its recipe, which keeps that.',
    within: [[0, 2]],
  },
  stretch: ENDS_IN_PHASE,
  'stretch-curve': ENDS_IN_PHASE,
  pitch: ENDS_IN_PHASE,
};
