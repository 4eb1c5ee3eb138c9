import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { difference, noise, readWav, scratchFolder } from '../support/audio.ts';
import { CLI, openEditor, run } from '../support/editor.ts';
import { launch, readStream, until } from '../support/sound.ts';
import { RATE, recording } from './programme.ts';

it('an arrangement is played with the very samples that it is exported with', async () => {
  const take = (name, channels) =>
    recording(name, noise(2 * RATE * channels, 'f64', channels, 0.2), { format: 'f64', channels });
  const editor = await openEditor([take('voice', 1), take('music', 2)]);
  const path = join(scratchFolder(), 'mix.wav');
  for (const line of [
    'select 0.5 0.8; delete; crossfade 0.3 --balance 0.7; clip fade-out 0.4 --shape s-curve; track pan -0.3',
    'clip duplicate; clip move 1.2; envelope add 0.2 -12; envelope add 1 0; envelope add 2 -3; envelope curve spline',
    'track 2; track gain -4; slip 7smp --channel 2; goto 0.6; insert silence 0.1; select 1 1.5; freeze',
    `export ${path}; goto 0; set output none`,
  ]) {
    await run(editor, line);
  }
  const exported = readWav(path).samples;

  editor.frontEnd = { kind: 'speech', keysOf: () => [] };
  editor.playback.openSocket();
  const listener = launch([process.execPath, CLI, 'listen', '--wait']);
  onTestFinished(() => void listener.child.kill('SIGKILL'));
  await until(() => editor.badges.has('listeners'));
  await (await run(editor, 'play')).finished;
  await until(() => listener.bytes().length > exported.byteLength);
  editor.close();
  await listener.done;
  expect(difference(readStream(listener.bytes()).samples, exported)).toBe(0);
});
