import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FORMATS, noise, readWav, writeWav } from '../support/audio.ts';
import { CLI, trimbin } from '../support/editor.ts';

function take(format = 's16') {
  const path = writeWav(noise(2 * 40_000, format), { format, channels: 2 });
  return { path, cwd: dirname(path) };
}

describe('trimbin edit', () => {
  it.each(FORMATS)('cuts and pastes %s, and exports the very same bytes', (format) => {
    const { path, cwd } = take(format);
    const { status, stdout } = trimbin(['edit', path, '-e', 'select 1 2; cut; goto end; paste; export out.wav'], {
      cwd,
    });
    expect(status).toBe(0);
    expect(stdout.split('\n')[1]).toBe('Cut 1 second, now 4 seconds long');
    const { data } = readWav(path);
    const second = data.length / 5;
    const expected = Buffer.concat([
      data.subarray(0, second),
      data.subarray(2 * second),
      data.subarray(second, 2 * second),
    ]);
    expect(readWav(join(cwd, 'out.wav')).data.equals(expected)).toBe(true);
    expect(readdirSync(cwd)).toEqual(['out.wav', 'take.wav']);
  });

  it('stops at the first error, with one line that names the line of the script', () => {
    const { path, cwd } = take();
    writeFileSync(join(cwd, 'script'), 'goto 1\r\n\r\ngoto soon\r\nexport out.wav\r\n');
    const { status, stdout, stderr } = trimbin(['edit', path, '-f', 'script'], { cwd });
    expect([status, stdout]).toEqual([1, '0:01.000\n']);
    expect(stderr).toMatch(/^trimbin: script line 3: soon is not a time.*\n$/);
    expect(existsSync(join(cwd, 'out.wav'))).toBe(false);
  });

  it.each([
    ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
  ])('reads a script in %s from standard input', (_, encode) => {
    const { path, cwd } = take();
    const input = encode('# café\r\nselect 0,5 1; trim\r\nexport "é; 1.wav"');
    expect(trimbin(['edit', path], { cwd, input }).status).toBe(0);
    expect(readWav(join(cwd, 'é; 1.wav')).samples.length).toBe(8000);
  });

  it.each([
    ['missing.wav', undefined, 'no such file'],
    ['empty.wav', '', 'empty'],
    ['text.wav', 'only some words, and no audio at all', 'audio'],
  ])('refuses %s in one line', (name, content, cause) => {
    const { cwd } = take();
    if (content !== undefined) writeFileSync(join(cwd, name), content);
    const { status, stderr } = trimbin(['edit', name, '-e', 'where'], { cwd });
    expect(status).toBe(1);
    expect(stderr).toMatch(new RegExp(`^trimbin: ${name}: .*${cause}.*\n$`));
  });

  it('goes on to its export when the reader of its outcomes has left', () => {
    const { path, cwd } = take();
    const script = 'reverse; where; gain -1; where; export out.wav';
    execFileSync('sh', ['-c', '"$@" | true', 'sh', process.execPath, CLI, 'edit', path, '-e', script], { cwd });
    expect(readWav(join(cwd, 'out.wav')).samples.length).toBe(80_000);
  });

  it('says so when it leaves changes to a project unsaved', () => {
    const { path, cwd } = take();
    expect(trimbin(['edit', path, '-e', 'save a.trimbin'], { cwd }).stderr).toBe('');
    expect(trimbin(['edit', 'a.trimbin', '-e', 'select 0 1; cut'], { cwd }).stderr).toContain('Unsaved work is kept');
    const failed = trimbin(['edit', 'a.trimbin', '-e', 'select 0 1; cut; goto 99'], { cwd });
    expect(failed.stderr).toMatch(/99 is past the end.*earlier changes are kept.*\n$/);
  });

  it('warns when a later file is converted down', () => {
    const { stderr } = trimbin(['edit', take().path, writeWav(noise(9000), { rate: 48000 }), '-e', 'where']);
    expect(stderr).toContain('converted down to 8 kHz');
  });

  it('takes a near miss for a subcommand, unless it is a file', () => {
    expect(trimbin(['edti'])).toMatchObject({ status: 2, stderr: expect.stringContaining('did you mean edit?') });
  });

  it('exits with 2 on a wrong call', () => {
    expect(trimbin(['edit', '--fersh'])).toMatchObject({
      status: 2,
      stderr: 'trimbin: Unknown flag --fersh; did you mean --fresh?\n',
    });
  });
});
