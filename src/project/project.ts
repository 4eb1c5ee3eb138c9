import { basename } from 'node:path';
import type { Bend, Curve, FadeShape, Ramp, Recipe } from '../dsp/index.ts';
import { type AudioFile, ENCODINGS, isFloat, type Metadata, type SampleFormat, widerFormat } from '../formats/index.ts';
import { framesOf, type Sequence, sequenceOf } from '../sequence/index.ts';
import { Failure } from '../system/index.ts';
import { endOf, type Timeline, timelineOf } from './timeline.ts';
import type { Transcript } from './transcript/transcript.ts';

// Positions and lengths are whole frames at the project's rate. A range includes `from` and excludes `to`.

export interface Range {
  readonly from: number;
  readonly to: number;
}

export type Side = 'start' | 'end';

/** It goes with the edge of its clip, and is longer than the clip where the rest of it was cut away. */
export interface Fade {
  readonly frames: number;
  readonly shape: FadeShape;
}

/** A fade from the clip that ends where this one starts. It reaches into the audio hidden beyond both edges. */
export interface Crossfade {
  readonly beforeFrames: number;
  readonly afterFrames: number;
  /** From 0, gain-balanced, to 1, energy-balanced. */
  readonly balance: number;
}

/** A window onto a sequence. What lies outside the window is kept, so an edge can be pulled out again. */
export interface Clip {
  readonly name: string;
  readonly sequence: Sequence;
  /** Where the window starts in the sequence. */
  readonly offset: number;
  readonly frames: number;
  /** Where the window starts in the track. */
  readonly position: number;
  readonly fadeIn?: Fade;
  readonly fadeOut?: Fade;
  readonly crossfade?: Crossfade;
  /**
   * The parts of fades that edits cut through, which stay with their audio. Their frames count from the start of the
   * clip, and their gains multiply with each other and with those of the fades.
   */
  readonly ramps?: readonly Ramp[];
  /** For each channel of the track, the sequence's channel that it plays, or -1 for none. Without it, the same one. */
  readonly routing?: readonly number[];
  /** If the sequence was rendered by freezing: the clips that it was made of, placed as in the sequence. */
  readonly thawed?: Timeline<Clip>;
  /** What is said, on the frames of the sequence. */
  readonly transcript?: Transcript;
}

export interface EnvelopePoint {
  readonly position: number;
  readonly gain: number;
  /** Keeps the way to the next point as it was before an edit cut through the curve. */
  readonly bend?: Bend;
}

/** Gain over time, with at most one point on a frame. Without points it is 1. */
export interface Envelope {
  readonly shape: Curve['shape'];
  readonly points: Timeline<EnvelopePoint>;
}

/** An effect that stays live. */
export interface ChainEffect {
  /** The command, and the words that were typed for each of its parameters. They are what is edited. */
  readonly command: string;
  readonly typed: Readonly<Record<string, readonly string[]>>;
  /** Such as "High-pass at 80 Hz". */
  readonly words: string;
  /** What is heard. */
  readonly recipe: Recipe;
  readonly bypassed?: boolean;
}

/** Effects that the audio goes through in order. */
export type Chain = readonly ChainEffect[];

export interface Track {
  readonly name: string;
  readonly channels: number;
  /** Between clips is silence. Where they overlap, they mix. */
  readonly clips: Timeline<Clip>;
  /** It comes after the clips and their fades, and before all below. */
  readonly chain?: Chain;
  readonly envelope: Envelope;
  readonly gain: number;
  /** From -1, left, to 1, right. */
  readonly pan: number;
  readonly muted: boolean;
  readonly soloed: boolean;
}

/** A point if it has no frames, and otherwise a range. */
export interface Marker {
  readonly position: number;
  readonly frames: number;
  readonly name: string;
  /** The key of its link, picture and the like in the metadata's `chapters`. */
  readonly chapter?: string;
}

/** Everything that undo restores. It is immutable plain data. */
export interface Project {
  readonly sampleRate: number;
  /** What export writes unless told otherwise. */
  readonly format: SampleFormat;
  readonly channelMask: number;
  /** How far into the first recording the project starts. The time of day follows a head trim by it. */
  readonly headFrames: number;
  readonly tracks: readonly Track[];
  /** The master's, which the mix goes through. */
  readonly chain?: Chain;
  readonly markers: Timeline<Marker>;
  /** That of the first recording. */
  readonly metadata?: Metadata;
}

/** The end of a clip or marker. */
export function endOfItem({ position, frames }: Pick<Clip, 'position' | 'frames'>): number {
  return position + frames;
}

export function trackFrames({ clips }: Pick<Track, 'clips'>): number {
  return endOf(clips);
}

export function projectFrames({ tracks }: Project): number {
  return tracks.reduce((end, track) => Math.max(end, trackFrames(track)), 0);
}

/** The width of the mix: that of the widest track, and at least two if any track is panned. */
export function projectChannels({ tracks }: Project): number {
  return tracks.reduce((most, track) => Math.max(most, track.channels, track.pan === 0 ? 1 : 2), 1);
}

/** Whether a track is heard, given every track's mute and solo. */
export function isAudible({ tracks }: Project, track: Track): boolean {
  return !track.muted && (track.soloed || !tracks.some((other) => other.soloed));
}

export function withTrack(project: Project, index: number, changes: Partial<Track>): Project {
  return { ...project, tracks: project.tracks.with(index, { ...project.tracks[index], ...changes }) };
}

export function wholeClip(name: string, sequence: Sequence, position: number): Clip {
  return { name, sequence, offset: 0, frames: framesOf(sequence), position };
}

export function newTrack(name: string, channels: number, clips: readonly Clip[] = []): Track {
  const envelope: Envelope = { shape: 'linear', points: undefined };
  return { name, channels, clips: timelineOf(clips), envelope, gain: 1, pan: 0, muted: false, soloed: false };
}

function trackOf(file: AudioFile, position = 0): Track {
  const name = basename(file.path);
  return newTrack(name, file.channels, [wholeClip(name, sequenceOf(file), position)]);
}

/** The sample format that holds a file's audio whole. A lossy file has none: it is only decoded to floats. */
export function ownFormat({ encoding, compression }: AudioFile): SampleFormat | undefined {
  const { format } = ENCODINGS[encoding];
  return compression && isFloat(format) ? undefined : format;
}

/** A project with a track for each file. */
export function projectOf(files: readonly AudioFile[]): Project {
  const [{ sampleRate, path }] = files;
  const other = files.find((file) => file.sampleRate !== sampleRate);
  if (other) throw new Failure(`${other.path}: its rate is ${other.sampleRate} Hz, but ${path} has ${sampleRate} Hz`);
  const formats = files.flatMap((file) => ownFormat(file) ?? []);
  return {
    sampleRate,
    format: formats.length > 0 ? formats.reduce(widerFormat) : ENCODINGS[files[0].encoding].format,
    channelMask: files.reduce((widest, file) => (file.channels > widest.channels ? file : widest)).channelMask,
    headFrames: 0,
    tracks: files.map((file) => trackOf(file)),
    markers: timelineOf(files.flatMap((file) => file.markers ?? [])),
    metadata: files[0].metadata,
  };
}

/** A project with one empty track. */
export function emptyProject(sampleRate = 48000, channels = 1, format: SampleFormat = 's24'): Project {
  const tracks = [newTrack('Track 1', channels)];
  return { sampleRate, format, channelMask: 0, headFrames: 0, tracks, markers: undefined };
}

/** Panning turns the far side down along a quarter cosine, and leaves the near side alone. */
export function panGain(pan: number, channel: number): number {
  const away = channel === 0 ? pan : channel === 1 ? -pan : 0;
  return away <= 0 ? 1 : Math.sin(((1 - away) * Math.PI) / 2);
}
