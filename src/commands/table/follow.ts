import { catchUp, Following, onOff } from '../../editor/index.ts';
import { command, type Family, optional } from '../language/command.ts';

export const follow: Family = {
  name: 'Follow',
  commands: [
    command({
      name: 'follow',
      help: 'Take in what another program adds to the file, until the audio is edited; alone, switch on or off',
      params: { state: optional(onOff, 'whether to follow') },
      run(editor, { state }) {
        const following = editor.service(Following);
        const on = state ?? !following.on;
        if (on) following.start(editor.frontEnd.kind !== 'script');
        else following.stop();
        return `${on ? 'Following' : 'Not following'}, ${editor.words.length(editor.frames)} so far`;
      },
    }),
    command({
      name: 'catch up',
      help: 'Add what a recording has gained since it was edited, at the end of its track',
      async run(editor) {
        const frames = await catchUp(editor);
        const { words } = editor;
        return { words: `Added ${words.length(frames)}, now ${words.length(editor.frames)} long`, data: { frames } };
      },
    }),
  ],
};
