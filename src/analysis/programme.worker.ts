import { LoudnessMeter } from '../dsp/measure/index.ts';
import { projectChannels } from '../project/index.ts';
import { mixProject } from '../render/index.ts';
import { serveTask } from '../system/index.ts';
import { ContourMeter, noiseFloor, speechRanges, speechThreshold, stepFramesFor } from './contour.ts';
import type { Programme, ProgrammeRequest } from './programme.ts';

const CHUNK_SAMPLES = 65536;

await serveTask<ProgrammeRequest, Programme>(({ project, range, threshold: given, pauseFrames }, reporter) => {
  const { sampleRate, channelMask } = project;
  const channels = projectChannels(project);
  const loudness = new LoudnessMeter({ channels, sampleRate, channelMask });
  const levels = new ContourMeter(channels, range, stepFramesFor(range.to - range.from, sampleRate));
  const frames = Math.ceil(CHUNK_SAMPLES / channels);
  const buffer = new Float64Array(frames * channels);
  for (let at = range.from; at < range.to; at += frames) {
    const samples = buffer.subarray(0, (range.to - at) * channels);
    mixProject(project, at, samples);
    loudness.push(samples);
    levels.push(samples);
    reporter.progress((at - range.from) / (range.to - range.from));
  }
  const { result: contour, peak, rms } = levels;
  const threshold = given ?? speechThreshold(contour);
  const speech = speechRanges(contour, sampleRate, threshold, pauseFrames).map(({ from, to }) => ({
    from,
    to: Math.min(to, range.to),
  }));
  return { loudness: loudness.result, peak, rms, ...noiseFloor(contour, sampleRate, rms), threshold, speech };
});
