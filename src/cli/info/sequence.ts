// `info --sequence`. It needs a whole editor, so the small bundle of `info` leaves it out.
import fs from 'node:fs';
import { type LoudnessRequest, measure } from '../../analysis/index.ts';
import type { Loudness } from '../../dsp/index.ts';
import { statsOf } from '../../peaks/index.ts';
import { itemsOf } from '../../project/index.ts';
import { runTask } from '../../system/index.ts';
import { openEditor } from '../opening.ts';
import { type Report, reportOf } from './report.ts';

type Flags = Parameters<typeof openEditor>[1] & { readonly stats?: boolean; readonly loudness?: boolean };

export async function sequenceReport(paths: readonly string[], flags: Flags): Promise<Report> {
  const { editor, warnings } = await openEditor({ paths, script: true }, { ...flags, 'read-only': true });
  try {
    const { project, frames, track, work } = editor;
    const { sampleRate, format, metadata, channelMask } = project;
    const files = work.sources.flatMap((file) => {
      const stats = file.parts ? undefined : fs.statSync(file.path);
      return file.parts ?? { sizeBytes: stats?.size ?? 0, modifiedMs: stats?.mtimeMs ?? 0 };
    });
    const size = files.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0);
    const mtime = new Date(files.reduce((last, { modifiedMs }) => Math.max(last, modifiedMs), 0));
    const audio = {
      container: 'sequence',
      format,
      sampleRate,
      channels: track.channels,
      channelMask,
      validBits: 0,
      frames,
    };
    const range = { from: 0, to: frames };
    const request: LoudnessRequest = { project, range, track: undefined };
    const clips = itemsOf(track.clips);
    return {
      ...reportOf(
        {
          ...audio,
          path: paths.length === 1 ? paths[0] : work.title,
          markers: itemsOf(project.markers),
          metadata,
          warnings,
        },
        { size, mtime },
      ),
      files: clips.map(({ name, position, frames }) => ({ name, start: position, end: position + frames })),
      stats: flags.stats
        ? await editor.scanning.search(
            range,
            (survey) => measure(survey, range),
            (summary) => statsOf(summary, frames),
          )
        : undefined,
      loudness: flags.loudness ? await runTask<Loudness>('measure-loudness', request) : undefined,
    };
  } finally {
    editor.close();
  }
}
