import { LoudnessMeter } from '../dsp/measure/index.ts';
import { projectChannels } from '../project/index.ts';
import { mixProject, readChained } from '../render/index.ts';
import { serveTask } from '../system/index.ts';
import type { LoudnessRequest, RangeLoudness } from './levels.ts';

const CHUNK_SAMPLES = 65536;

await serveTask<LoudnessRequest, RangeLoudness>(({ project, range, track }, reporter) => {
  const channels = track === undefined ? projectChannels(project) : project.tracks[track].channels;
  // The project's speakers are those of its widest track.
  const channelMask = channels === projectChannels(project) ? project.channelMask : 0;
  const meter = new LoudnessMeter({ channels, sampleRate: project.sampleRate, channelMask });
  const frames = Math.ceil(CHUNK_SAMPLES / channels);
  const buffer = new Float64Array(frames * channels);
  for (let at = range.from; at < range.to; at += frames) {
    const samples = buffer.subarray(0, (range.to - at) * channels);
    if (track === undefined) mixProject(project, at, samples);
    else readChained(project.tracks[track], project.sampleRate, at, samples);
    meter.push(samples);
    reporter.progress((at - range.from) / (range.to - range.from));
  }
  return { ...meter.result, recent: meter.recent, loudest: meter.loudest };
});
