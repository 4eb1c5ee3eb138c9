import { closeSync, openSync } from 'node:fs';
import { closeAudioFile, openAudioFile } from '../../formats/index.ts';
import { guardWrite } from '../../system/index.ts';
import { TakeFile } from './take-file.ts';
import type { TakeState } from './take-state-file.ts';

/** Gives the file of a killed take all of its markers, also those that its header had no room for. Says whether it could. */
export function finishKilledTake({ plan: { path, shape }, markers }: TakeState): boolean {
  try {
    guardWrite(path, true);
    const found = openAudioFile(path);
    closeAudioFile(found);
    const fd = openSync(path, 'r+');
    try {
      const file = new TakeFile(fd, shape, found.frames);
      // Another file may have taken its name since.
      const isIt = found.dataOffsetBytes === file.dataOffsetBytes && found.markers?.[0]?.name === markers[0]?.name;
      if (isIt) file.finish(markers);
      return isIt;
    } finally {
      closeSync(fd);
    }
  } catch {
    return false;
  }
}
