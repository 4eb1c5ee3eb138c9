// The audio that recordings have gained since they were edited.

import { basename } from 'node:path';
import type { Clip } from '../../project/index.ts';
import { clipNamer, clipsFor, exchanged, newTrack, trackFrames, wholeClip } from '../../project/index.ts';
import { resampled, sequenceOf } from '../../sequence/index.ts';
import type { SourceFile } from '../../storage/index.ts';
import { recordingsOf } from '../../storage/index.ts';
import { Failure } from '../../system/index.ts';
import type { Editor } from '../editor.ts';
import { refreshSources } from './growth.ts';

function gainsOf({ work }: Editor): [SourceFile, number][] {
  return work.usedSources.flatMap((source): [SourceFile, number][] => {
    const frames = source.unseenFrames;
    return frames > 0 ? [[source, frames]] : [];
  });
}

export function growthText({ words, project }: Editor, { file, unseenFrames }: SourceFile): string | undefined {
  if (unseenFrames <= 0) return undefined;
  const length = words.length(Math.round((unseenFrames * project.sampleRate) / file.sampleRate));
  return `${basename(file.path)} has grown by ${length} since it was edited; the command catch up adds the rest`;
}

/** Adds what each recording has gained to the end of the track that plays it, as one step. Returns the longest gain. */
export async function catchUp(editor: Editor): Promise<number> {
  editor.checkEditable();
  const sources = gainsOf(editor).map(([source]) => source);
  if (sources.length === 0) throw new Failure('Nothing to catch up with: no recording has grown');
  refreshSources(
    editor,
    sources.map(({ file }) => file),
  );
  const { sampleRate } = editor.project;
  const rests = sources.map(({ file, seenFrames }): Clip => {
    const whole = wholeClip(basename(file.path), resampled(sequenceOf(file), file.sampleRate, sampleRate), 0);
    const offset = Math.round((seenFrames * sampleRate) / file.sampleRate);
    return { ...whole, offset, frames: whole.frames - offset };
  });
  const tracks = [...editor.project.tracks];
  for (const [index, { file }] of sources.entries()) {
    const rest = rests[index];
    let at = tracks.findIndex((track) => track.channels >= file.channels && recordingsOf([track])(file));
    if (at < 0) at = tracks.push(newTrack(rest.name, file.channels)) - 1;
    const track = tracks[at];
    const clip = { ...rest, name: clipNamer(track.clips)(rest.name), position: trackFrames(track) };
    tracks[at] = { ...track, clips: exchanged(track.clips, [], clipsFor(track, file, [clip])) };
  }
  editor.commit('catch up', { ...editor.project, tracks }, {}, { hasPosition: false });
  for (const source of sources) source.seenFrames = source.file.frames;
  return Math.max(...rests.map(({ frames }) => frames));
}
