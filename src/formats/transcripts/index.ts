export { readTranscript } from './read.ts';
export { sphinxSeconds } from './sphinx.ts';
export { joinWords, runTogether, splitWords, type TimedText } from './text.ts';
export { type Sentence, TRANSCRIPT_WRITERS } from './write.ts';
