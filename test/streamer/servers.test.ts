import { availableParallelism } from 'node:os';
import { expect, it, onTestFinished } from 'vitest';
import { ProjectsInPlay } from '../../src/streamer/play/projects-in-play.ts';
import { Servers } from '../../src/streamer/play/servers.ts';
import { noise, writeWav } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';

it('deals out the tracks that have effects among servers, and starts none for the others', async () => {
  const editor = await openEditor([1, 2, 3].map((seed) => writeWav(noise(4800, 's16', seed))));
  const servers = new Servers(() => {});
  onTestFinished(() => servers.close());
  const projects = new ProjectsInPlay({ retain() {}, release() {} }, servers);
  const poolsAfter = async (line) => {
    await run(editor, line);
    return new Set(projects.add(editor.project, { from: 0 }).tracks.map(({ pool }) => pool)).size;
  };
  expect(await poolsAfter('highpass 200')).toBe(1);
  expect(await poolsAfter('highpass 300')).toBe(1);
  expect(await poolsAfter('track 3; chain add compress')).toBe(Math.min(2, availableParallelism()));
});
