// What ffmpeg and ffprobe make of a file.
import { execFileSync, spawnSync } from 'node:child_process';
import { probed } from '../formats/files.ts';

export function measuredByFfmpeg(path) {
  const filter = 'ebur128=peak=true:metadata=1,ametadata=print:file=-';
  const { stdout } = spawnSync('ffmpeg', ['-i', path, '-af', filter, '-f', 'null', '-'], { encoding: 'utf8' });
  const last = stdout.slice(stdout.lastIndexOf('frame:'));
  const peaks = [...last.matchAll(/true_peaks_ch\d+=(.*)/g)].map(([, peak]) => Number(peak));
  return { lufs: Number(/r128\.I=(.*)/.exec(last)[1]), truePeakDb: 20 * Math.log10(Math.max(...peaks)) };
}

export function listedByFfprobe(path) {
  const { format, streams, chapters } = probed(path);
  const tags = Object.entries({ ...streams[0].tags, ...format.tags }).map(([name, text]) => [name.toLowerCase(), text]);
  return {
    audio: streams[0],
    tags: Object.fromEntries(tags),
    chapters: chapters.map(({ start_time, tags }) => [Number(start_time), tags.title]),
  };
}

export function coverByFfmpeg(path) {
  return execFileSync('ffmpeg', ['-v', 'quiet', '-i', path, '-map', '0:v', '-c', 'copy', '-f', 'image2pipe', '-']);
}

/** A PNG of one dot. */
export const PICTURE = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAIAAACQd1PeAAAADElEQVR4nGP4z8AAAAMBAQDJ/pLvAAAAAElFTkSuQmCC',
  'base64',
);
