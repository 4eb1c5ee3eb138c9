import { statSync } from 'node:fs';
import { constants } from 'node:os';
import { NearEnd } from '../../link/near/index.ts';
import { attempt, ENDING_SIGNALS } from '../../system/index.ts';
import { LINK_FLAGS, PLAYING_FLAGS, playingOf, wishedShape } from '../sound/flags.ts';
import { parseSshCall } from '../ssh-call.ts';
import { type FlagValues, subcommand } from '../subcommand.ts';
import { SUBCOMMANDS } from '../subcommands.ts';

const FLAGS = {
  remote: { value: 'PATH', help: 'Where trimbin is on the host, if it is not on the PATH there' },
  install: { help: 'Put this trimbin on the host if it is not there, without asking' },
  archive: { value: 'FILE', help: 'Put this self-contained archive on a host that has no fit Node, and use it' },
  ...LINK_FLAGS,
  ...PLAYING_FLAGS,
} as const;

export default subcommand({
  operands: '[SSH-OPTIONS] HOST [FILE…]',
  help: 'Run the editor on HOST, with its sound on this machine. Whatever follows HOST is for the trimbin there.',
  flags: FLAGS,
  ownParsing: true,
  async run(words) {
    const call = parseSshCall(FLAGS, words);
    const flags = call.flags as FlagValues<typeof FLAGS>;
    const { remote, install, archive } = flags;
    const playing = await playingOf(flags);
    const sound = { ...wishedShape(flags), cushionMs: 1000 * playing.cushionSeconds };
    // Before the user has typed a password for nothing.
    if (archive !== undefined) attempt(archive, () => statSync(archive));
    const opensEditor = !SUBCOMMANDS.slice(1).includes(call.args[0]);
    const nearEnd = new NearEnd({ ...call, remote, install, archive, opensEditor, playing, sound });
    process.prependListener('exit', () => nearEnd.close());
    for (const signal of ENDING_SIGNALS) {
      process.on(signal, () => nearEnd.hangUp().finally(() => process.exit(128 + constants.signals[signal])));
    }
    try {
      return await nearEnd.run();
    } finally {
      nearEnd.close();
    }
  },
});
