// Preloaded under Wine, whose console knows no escape sequences: it has the pipes pass for a terminal that does.
process.execArgv = [];
require('node:tty').isatty = (fd) => fd < 2;
Object.assign(process.stdin, { isTTY: true, setRawMode: () => process.stdin });
Object.assign(process.stdout, { isTTY: true, columns: 160, rows: 24 });
