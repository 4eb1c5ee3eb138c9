import { expect, it } from 'vitest';
import { speech, whisperFile } from '../commands/words/support.ts';
import { onTerminal, run } from '../support/editor.ts';
import { narrated } from '../support/narrated.ts';

it('shows words under their sound, and as a text that follows the cursor and can be cut', async () => {
  const said = speech(
    'One. Two. Three. Four. Five. Six. Seven. Eight. Nine. Ten. 十一 Twelve. Last \x1b[2Jwords here.',
    { pause: 0.9 },
  );
  const terminal = onTerminal([said.path], { columns: 130, rows: 20 });
  await terminal.until('? help');
  terminal.send(':transcript imp');
  await terminal.until('Give the track the words');
  terminal.send(`ort ${whisperFile(said.words)}\r`);
  await terminal.until(/One\. +Two\. +Three\./);
  const columnOf = (text) =>
    terminal
      .lines()
      .find((line) => line.includes(text))
      .indexOf(text);
  // The ninth word starts at 10.1 s.
  expect(Math.abs(columnOf('Nine.') - columnOf('0:10 '))).toBeLessThanOrEqual(1);

  terminal.send('\x17');
  await terminal.until(/0:00 {2}One\.\s+0:01 {2}Two\./);
  terminal.send('12j');
  await terminal.until(/0:14 {2}Last \[2Jwords here\./);
  expect(terminal.text()).not.toMatch(/0:00 {2}One/);
  terminal.send('LLd');
  await terminal.until(/0:1\d {2}here\./);
});

it('is edited by ear, with the keys alone', async () => {
  const said = speech();
  const { editor, press } = await narrated(said.path);
  expect(press('ctrl+w')).toMatch(/has no words, use transcribe/);
  await run(editor, `transcript import ${whisperFile(said.words)}`);
  expect([press('ctrl+w'), press('j'), press('j'), press('2 l')]).toEqual([
    'Words mode',
    'So, um we went home.',
    'It was uh late.',
    'uh',
  ]);
  expect(press('d')).toMatch(/^Deleted uh, /);
  expect(press('%')).toBe('It was late.');
  expect(press('/ u m enter')).toMatch(/^Selected um, 2 of 2/);
  expect([press('escape'), press('escape')]).toEqual(['Nothing selected', 'Normal mode']);
});
