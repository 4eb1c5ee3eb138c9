import { closeAudioFile, loadAudioFile, type RawShape, warningsOf } from '../../formats/index.ts';
import { invalidSamplesText, measureLoudness, measureStats, ThreadPool } from '../../peaks/whole-file/index.ts';
import { ProgressLine } from '../progress-line.ts';
import type { Report } from './report.ts';

/** Adds to reports what only the audio itself can tell. */
export class Measurer {
  private readonly line = new ProgressLine();
  private readonly pool = new ThreadPool(this.line.progress);

  constructor(
    private readonly wanted: { readonly stats?: boolean; readonly loudness?: boolean },
    private readonly raw: RawShape | undefined,
  ) {}

  async measure(report: Report): Promise<Report> {
    const { line, pool, wanted, raw } = this;
    line.start('Decoding');
    const watcher = { signal: new AbortController().signal, progress: line.progress };
    const file = await loadAudioFile(report.path, { raw, watcher }).finally(() => line.clear());
    try {
      line.start('Measuring');
      const levels = wanted.stats ? await measureStats(pool, file) : undefined;
      const heard = wanted.loudness ? await measureLoudness(pool, file) : undefined;
      const invalid = levels?.invalid || heard?.invalid;
      return {
        ...report,
        // Only decoding tells the length of a compressed file for sure.
        frames: file.frames,
        duration: file.frames / file.sampleRate,
        estimated: undefined,
        warnings: [
          ...new Set([...report.warnings, ...warningsOf(file), ...(invalid ? [invalidSamplesText(invalid)] : [])]),
        ],
        stats: levels?.stats,
        loudness: heard?.loudness,
      };
    } finally {
      line.clear();
      closeAudioFile(file);
    }
  }

  close(): void {
    this.pool.close();
  }
}
