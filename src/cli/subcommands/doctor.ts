import manifest from '../../../package.json' with { type: 'json' };
import { count } from '../../editor/index.ts';
import { printable } from '../../system/index.ts';
import type { Finding } from '../doctor/finding.ts';
import { checkConfig, checkFfmpeg, checkFolders, checkLogout, checkSsh, checkTerminal } from '../doctor/machine.ts';
import { checkInput, checkOutput } from '../doctor/sound.ts';
import { jsonLine } from '../json-line.ts';
import { configuredSound } from '../sound/configured.ts';
import { subcommand, WrongCall } from '../subcommand.ts';

function capital(text: string): string {
  return /^(ff|ssh)/.test(text) ? text : text[0].toUpperCase() + text.slice(1);
}

export default subcommand({
  operands: '',
  help: 'Say what works on this machine, and how to get what does not. It fails only if no work could be kept.',
  flags: {
    output: { value: 'DEVICE', help: 'Try this device to play on' },
    input: { value: 'DEVICE', help: 'Try this device to record from' },
    json: { help: 'One object on a line for each check' },
  },
  async run(operands, flags) {
    if (operands.length > 0) throw new WrongCall('doctor takes no file; trimbin info checks one');
    if (flags.input === '-') throw new WrongCall('--input needs a device');
    const { input, output } = { ...(await configuredSound()), ...flags };
    const sound = await Promise.all([
      checkOutput(output.replace(/^auto$/, '')),
      checkInput(input.replace(/^auto$/, '')),
    ]);
    const findings: Finding[] = [
      { check: 'version', state: 'ok', words: `${manifest.version}, on Node ${process.versions.node}` },
      ...sound,
      checkFfmpeg(),
      checkSsh(),
      checkTerminal(),
      ...checkFolders(),
      await checkConfig(),
      checkLogout(),
    ];
    const troubles = findings.filter(({ state }) => state !== 'ok').length;
    const lines = findings.map(({ check, state, words }) =>
      printable(`${capital(check)}: ${state}. ${capital(words)}`),
    );
    const summary = troubles > 0 ? `${count(troubles, 'thing')} to look at` : 'All is well';
    process.stdout.write(flags.json ? findings.map(jsonLine).join('') : `${[...lines, summary].join('\n')}\n`);
    return findings.some(({ state }) => state === 'failure') ? 1 : 0;
  },
});
