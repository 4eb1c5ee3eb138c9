import { readTrack } from '../../render/index.ts';
import { serveTask } from '../../system/index.ts';
import { type Alignment, findAlignment } from './alignment.ts';
import type { Recording } from './recording.ts';
import type { AlignRequest, Excerpt } from './request.ts';

const CHUNK_FRAMES = 16384;

function recordingOf({ track, range }: Excerpt): Recording {
  const { channels } = track;
  const buffer = new Float64Array(CHUNK_FRAMES * channels);
  return {
    range,
    read(from, out) {
      out.fill(0);
      const end = Math.min(range.to, from + out.length);
      for (let at = Math.max(range.from, from); at < end; at += CHUNK_FRAMES) {
        const samples = buffer.subarray(0, (end - at) * channels);
        readTrack(track, at, samples);
        for (let channel = 0; channel < channels; channel++) {
          for (let i = channel, to = at - from; i < samples.length; i += channels) out[to++] += samples[i];
        }
      }
    },
  };
}

await serveTask<AlignRequest, Alignment | undefined>(({ reference, other, sampleRate }, reporter) =>
  findAlignment(recordingOf(reference), recordingOf(other), sampleRate, reporter.progress),
);
