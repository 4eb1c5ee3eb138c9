/**
 * The released scripts whose audio has changed because it was wrong, each with its reason.
 * `within` bounds the correction, in seconds: outside those ranges the audio is still held to the release.
 */
export const CORRECTIONS = {};
