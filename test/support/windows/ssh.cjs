// Stands in for ssh.exe under Wine. Preloaded, it has itself started in that program's place. Started, it hands its
// arguments and its streams to `startSshProxy`. Like Windows' OpenSSH, it shares no connection.
const childProcess = require('node:child_process');

if (require.main === module) {
  const args = process.argv.slice(2);
  if (args.some((arg) => /^(-[SM]$|ControlMaster)/.test(arg))) process.exit(255);
  const socket = require('node:net').connect(Number(process.env.SSH_PROXY_PORT), '127.0.0.1').setNoDelay();
  socket.write(JSON.stringify(args));
  socket.once('data', (first) => {
    process.stdout.write(first.subarray(1));
    process.stdin.pipe(socket).pipe(process.stdout);
  });
  socket.on('error', () => {}).on('end', () => process.exit(255));
} else {
  const { spawn } = childProcess;
  childProcess.spawn = (program, args, options) =>
    program.endsWith('\\ssh.exe')
      ? spawn(process.execPath, [__filename, ...args], options)
      : spawn(program, args, options);
}
