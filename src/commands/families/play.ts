import { Failure } from '../../system/index.ts';
import { command, type Family, type Outcome, required } from '../command.ts';
import type { Editor } from '../editor.ts';
import { offset } from '../times.ts';
import { jump } from './move.ts';

function start(editor: Editor): Outcome {
  const { range, place, frames, words } = editor;
  if (frames === 0) throw new Failure('There is nothing to play');
  const from = range?.from ?? (place.cursor < frames ? place.cursor : 0);
  const finished = editor.playback.play({ from, to: range?.to });
  return { words: range ? `Playing ${words.range(range)}` : `Playing from ${words.time(from)}`, finished };
}

function stop(editor: Editor): string {
  const { status } = editor.playback;
  editor.playback.stop();
  return status ? `Stopped at ${editor.words.time(status.frame)}` : 'Not playing';
}

export const play: Family = {
  name: 'Play',
  commands: [
    command({
      name: 'play',
      help: 'Play the selection, or from the cursor; while playing, stop',
      run: (editor) => (editor.playback.status ? stop(editor) : start(editor)),
    }),
    command({ name: 'stop', help: 'Stop playing', run: stop }),
    command({
      name: 'seek',
      help: 'Jump forwards or backwards from what is being heard, or from the cursor',
      params: { distance: required(offset, 'a distance') },
      run: (editor, { distance }) => jump(editor, Math.max(0, Math.min(editor.frames, editor.here + distance))),
    }),
  ],
};
