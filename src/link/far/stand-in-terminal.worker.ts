// Preloaded into the program that the far end runs. Node cannot make a pseudo-terminal, so this has the program take
// its pipes for the terminal at the near end. It asks nothing of the program, which may be of an earlier release.
import tty from 'node:tty';
import type { FromEditor, Hello, ToEditor } from '../messages.ts';

const { terminals, size } = JSON.parse(process.env.TRIMBIN_TERMINAL ?? '') as Pick<Hello, 'terminals' | 'size'>;
delete process.env.TRIMBIN_TERMINAL;
// The program's own children have no terminal.
process.execArgv = [];

const outputs = [process.stdout, process.stderr].filter((_, index) => terminals[index + 1]);
for (const output of outputs) Object.assign(output, { isTTY: true, ...size });
if (terminals[0]) {
  const setRawMode = (isRaw: boolean): unknown => {
    if (process.connected) process.send?.({ type: 'raw', isRaw } satisfies FromEditor, undefined, undefined, () => {});
    return process.stdin;
  };
  Object.assign(process.stdin, { isTTY: true, setRawMode });
}
tty.isatty = (fd) => terminals[fd] ?? false;

process.on('message', (message: ToEditor) => {
  // As after `fg`, whoever has the terminal takes it again and draws it whole.
  if (message.type === 'back') process.emit('SIGCONT');
  if (message.type === 'size') for (const output of outputs) Object.assign(output, message.size).emit('resize');
});
process.on('disconnect', () => process.kill(process.pid, 'SIGHUP'));
process.channel?.unref();
