// Runs under Wine: starts Node with the given arguments on pipes, and joins those to a port on loopback.
const { spawn } = require('node:child_process');
const { connect } = require('node:net');

const [port, ...args] = process.argv.slice(2);
const socket = connect(Number(port), '127.0.0.1').setNoDelay();
const child = spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'inherit'] });
child.stdin.on('error', () => {});
socket
  .on('error', () => {})
  .on('close', () => child.kill())
  .pipe(child.stdin, { end: false });
child.stdout.pipe(socket);
// A process that Wine has started for the child may hold the pipes open, so their end is not waited for.
child.on('exit', (status) => setTimeout(() => process.exit(status ?? 137), 200));
