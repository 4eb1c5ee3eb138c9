export { type AudioFile, isDecodedCopy, type OpenOptions, openAudioFile, warningsOf } from './audio-file.ts';
export { LARGE_BLOCK_BYTES, PART_BYTES, partCheckOf } from './block-parts.ts';
export { checksumOf, checksumOfFile } from './checksum.ts';
export { chunkOf, LARGEST_SIZE, RIFF } from './chunks/dialect.ts';
export { damageText } from './coded/coded.ts';
export { decodeSamples } from './decode-samples.ts';
export type { Decoding } from './decoding/decoding.ts';
export { encodeSamples } from './encode-samples.ts';
export { ENCODINGS, type Encoding } from './encodings.ts';
export { MAX_CHANNELS, MAX_FRAMES, MAX_SAMPLE_RATE, type RawShape } from './header.ts';
export {
  chapterOf,
  coverOf,
  type FileMarker,
  type Metadata,
  type Picture,
  picturesOf,
  valuesOf,
  withCover,
  withTag,
} from './metadata.ts';
export {
  type AudioFacts,
  closeAudioFile,
  decodingOf,
  describeAudioFile,
  loadAudioFile,
  refreshAudioFile,
  startAudioFile,
} from './opening.ts';
export type { Output } from './outputs/outputs.ts';
export { type Part, partAt, spotOf, withPart } from './parts.ts';
export {
  damagedFramesRead,
  endBytesOf,
  frameBytes,
  invalidSamplesRead,
  type Pcm,
  readPcm,
  readPcmBytes,
  trust,
} from './pcm.ts';
export { FORMAT_BITS, isFloat, SAMPLE_FORMATS, type SampleFormat, widerFormat } from './sample-format.ts';
export { DAY_SECONDS, dayOf, type StartTime, startTimeOf, withStartTime } from './start-time.ts';
export { cueChunks, fitsCue } from './wav/cues.ts';
export { wavFraming } from './wav/write.ts';
export type { Sink } from './writing/sink.ts';
export { ByteSink, copyInto } from './writing/sink.ts';
