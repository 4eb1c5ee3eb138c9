import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { SUBCOMMANDS } from '../../src/cli/subcommands.ts';
import { COMMANDS } from '../../src/commands/index.ts';
import { scratchFolder } from '../support/audio.ts';
import { trimbin } from '../support/editor.ts';
import { lacks } from '../support/programs.ts';

describe('what is made from the tables', () => {
  it('has the reference page up to date; npm run docs makes it so', () => {
    expect(readFileSync('docs/reference.md', 'utf8')).toBe(trimbin(['manual', '--markdown']).stdout);
  });

  it('lists every subcommand in the help', () => {
    expect(readdirSync('src/cli/subcommands').sort()).toEqual(SUBCOMMANDS.map((name) => `${name}.ts`).sort());
    const { stdout } = trimbin(['--help']);
    for (const name of SUBCOMMANDS.slice(1)) expect(stdout).toMatch(new RegExp(`^ {2}${name} `, 'm'));
  });

  it.skipIf(lacks('groff'))('gives a manual page that groff takes without a warning, with every command', () => {
    const input = trimbin(['manual']).stdout;
    const { stdout, stderr } = spawnSync('groff', ['-man', '-Tutf8', '-P-cbou', '-ww', '-rLL=500n'], {
      input,
      encoding: 'utf8',
    });
    expect(stderr).toBe('');
    for (const name of COMMANDS.keys()) expect(stdout).toContain(name);
  });

  it.each([
    ['trimbin inf', 'info'],
    ['trimbin info --lou', '--loudness'],
    ['trimbin take.wav --scr', '--screen-reader'],
  ])('completes "%s" in bash', (line, expected) => {
    const script = `${trimbin(['completions', 'bash']).stdout} COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _trimbin; echo $COMPREPLY`;
    expect(
      spawnSync('bash', ['-c', script, '-', ...line.split(' ')], { encoding: 'utf8', cwd: scratchFolder() }).stdout,
    ).toBe(`${expected}\n`);
  });
});
