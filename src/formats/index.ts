export {
  type AudioFacts,
  type AudioFile,
  closeAudioFile,
  type Decoding,
  decodingOf,
  describeAudioFile,
  loadAudioFile,
  type OpenOptions,
  openAudioFile,
  refreshAudioFile,
  startAudioFile,
} from './audio-file.ts';
export { checksumOf, isIntact, trust } from './checksum.ts';
export { decodeSamples, ENCODINGS, type Encoding } from './decode.ts';
export { encodeSamples } from './encode.ts';
export type { RawShape } from './header.ts';
export type { FileMarker, Metadata } from './metadata.ts';
export { frameBytes, invalidSamplesRead, type Pcm, readPcm, readPcmBytes } from './pcm.ts';
export { FORMAT_BITS, isFloat, SAMPLE_FORMATS, type SampleFormat, widerFormat } from './sample-format.ts';
export { type WavShape, wavFraming } from './wav/write.ts';
