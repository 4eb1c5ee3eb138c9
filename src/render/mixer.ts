import { sampleCurve } from '../dsp/index.ts';
import type { SampleFormat } from '../formats/index.ts';
import {
  curveOver,
  gainExtent,
  isAudible,
  isLive,
  type Project,
  panGain,
  projectChannels,
  type Range,
  routingOf,
  steadyPart,
  type Track,
  type Voice,
  voiceGain,
  voicesIn,
  voiceWithin,
} from '../project/index.ts';
import { getBytes, getSamples } from '../sequence/index.ts';
import { readThroughChain } from './live-chains.ts';

// The one mixer, in two halves. `readChained` touches files, so playback runs it in the I/O server. `mixTrack` is
// arithmetic alone, so playback runs it on the audio thread. Export runs both in a row, and so writes what is heard.
// A master chain needs the sum, so with one, playback runs all of `mixProject` in the I/O server.

/** What `readTrack` needs of a track. */
export type TrackAudio = Pick<Track, 'channels' | 'clips'>;
/** What `mixTrack` needs of a track. It holds no sequences, and is cheap to send to a thread. */
export type TrackMix = Pick<Track, 'channels' | 'envelope' | 'gain' | 'pan'>;

function readVoice(whole: Voice, from: number, out: Float64Array): void {
  const { sequence, offset, position } = whole.clip;
  const { channels } = sequence;
  const voice = voiceWithin(whole, { from, to: from + out.length / channels });
  getSamples(sequence, offset + from - position, out);
  const steady = steadyPart(voice);
  for (let frame = from, to = from + out.length / channels; frame < to; frame++) {
    if (frame >= steady.from && frame < steady.to) {
      frame = steady.to - 1;
      continue;
    }
    const gain = voiceGain(voice, frame);
    for (let channel = 0; channel < channels; channel++) out[(frame - from) * channels + channel] *= gain;
  }
}

/** Fills `out` with a track's clips and their fades from frame `from` on, interleaved, before its envelope. */
export function readTrack({ channels, clips }: TrackAudio, from: number, out: Float64Array): void {
  const to = from + out.length / channels;
  const voices = voicesIn(clips, { from, to });
  const [first] = voices;
  if (!first || first.from > from || first.to < to || first.clip.routing) out.fill(0);
  let filledTo = from;
  for (const voice of voices) {
    const [start, end] = [Math.max(from, voice.from), Math.min(to, voice.to)];
    const part = out.subarray((start - from) * channels, (end - from) * channels);
    if (start >= filledTo && !voice.clip.routing) {
      readVoice(voice, start, part);
    } else {
      const width = voice.clip.sequence.channels;
      const samples = new Float64Array((end - start) * width);
      readVoice(voice, start, samples);
      routingOf(voice.clip).forEach((source, channel) => {
        for (let frame = 0; source >= 0 && frame < end - start; frame++) {
          part[frame * channels + channel] += samples[frame * width + source];
        }
      });
    }
    filledTo = Math.max(filledTo, end);
  }
}

/** `readTrack`, and then the track's chain. */
export function readChained(
  track: TrackAudio & Pick<Track, 'chain'>,
  sampleRate: number,
  from: number,
  out: Float64Array,
): void {
  const { chain, channels, clips } = track;
  const read = (at: number, samples: Float64Array): void => readTrack({ channels, clips }, at, samples);
  if (isLive(chain) && clips) readThroughChain(chain, { key: clips, channels, sampleRate, read }, from, out);
  else readTrack(track, from, out);
}

/** Sums start from -0, the only value that changes nothing when added: 0 + -0 would lose the sign of a sample. */
export function clearMix(mix: Float64Array): void {
  mix.fill(-0);
}

/** Four at a time, since V8 checks both arrays again at each turn of a loop. */
function addScaled(mix: Float64Array, samples: Float64Array, gain: number): void {
  let at = 0;
  for (const end = mix.length - 3; at < end; at += 4) {
    mix[at] += samples[at] * gain;
    mix[at + 1] += samples[at + 1] * gain;
    mix[at + 2] += samples[at + 2] * gain;
    mix[at + 3] += samples[at + 3] * gain;
  }
  for (; at < mix.length; at++) mix[at] += samples[at] * gain;
}

/** Adds what `readTrack` gave to a mix of `channels` channels. A mono track is heard in the first two. */
export function mixTrack(
  mix: Float64Array,
  channels: number,
  track: TrackMix,
  from: number,
  samples: Float64Array,
): void {
  const frames = mix.length / channels;
  const range = { from, to: from + frames };
  const [low, high] = gainExtent(track.envelope, range);
  if (low === high && track.channels === channels && track.pan === 0) {
    addScaled(mix, samples, low * track.gain);
    return;
  }
  const gains = new Float64Array(frames);
  sampleCurve(curveOver(track.envelope, range), from, gains);
  for (let channel = 0; channel < Math.max(track.channels, Math.min(channels, 2)); channel++) {
    const source = channel % track.channels;
    const gain = track.gain * panGain(track.pan, channel);
    for (let frame = 0; frame < frames; frame++) {
      mix[frame * channels + channel] += samples[frame * track.channels + source] * (gains[frame] * gain);
    }
  }
}

function audibleTracks(project: Project): Track[] {
  return project.tracks.filter((track) => isAudible(project, track));
}

let scratch = new Float64Array(0);

function sumTracks(project: Project, from: number, mix: Float64Array): void {
  const channels = projectChannels(project);
  const tracks = audibleTracks(project);
  if (tracks.length === 1 && isPlain(tracks[0], channels, { from, to: from + mix.length / channels })) {
    readChained(tracks[0], project.sampleRate, from, mix);
    return;
  }
  if (scratch.length < mix.length) scratch = new Float64Array(mix.length);
  clearMix(mix);
  for (const track of tracks) {
    const samples = scratch.subarray(0, (mix.length / channels) * track.channels);
    readChained(track, project.sampleRate, from, samples);
    mixTrack(mix, channels, track, from, samples);
  }
}

/** Fills `mix` with the whole project from frame `from` on. */
export function mixProject(project: Project, from: number, mix: Float64Array): void {
  const { chain, tracks, sampleRate } = project;
  const read = (at: number, samples: Float64Array): void => sumTracks(project, at, samples);
  if (isLive(chain))
    readThroughChain(chain, { key: tracks, channels: projectChannels(project), sampleRate, read }, from, mix);
  else read(from, mix);
}

/** Whether `mixTrack` would pass a range of the track unchanged. */
function isPlain(track: Track, channels: number, range: Range): boolean {
  const unity = gainExtent(track.envelope, range).every((gain) => gain === 1);
  return unity && track.channels === channels && track.gain === 1 && track.pan === 0;
}

/** Where the mix of a range is nothing but samples already stored as `format`, copies them. Says whether it did. */
export function copyUnmixed(project: Project, range: Range, format: SampleFormat, out: Uint8Array): boolean {
  if ([project, ...audibleTracks(project)].some(({ chain }) => isLive(chain))) return false;
  const sounding = audibleTracks(project).flatMap((track) =>
    voicesIn(track.clips, range).map((voice) => ({ track, voice })),
  );
  if (sounding.length !== 1) return false;
  const [{ track, voice }] = sounding;
  const { sequence, offset, position, routing } = voice.clip;
  const steady = steadyPart(voice);
  if (routing || range.from < steady.from || range.to > steady.to) return false;
  return (
    isPlain(track, projectChannels(project), range) && getBytes(sequence, offset + range.from - position, format, out)
  );
}
