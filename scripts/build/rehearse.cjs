// Preloaded into a run of the program. It stands in for a terminal, and keeps the code that V8 has compiled by the end.
const { writeFileSync } = require('node:fs');
const vm = require('node:vm');

Object.assign(process.stdin, { isTTY: true, setRawMode: () => process.stdin });
Object.assign(process.stdout, { isTTY: true, columns: 100, rows: 30 });

vm.Script = class extends vm.Script {
  constructor(text, options) {
    super(text, options);
    const path = `${options.filename}.${process.platform}-${process.arch}-${process.version}`;
    process.on('exit', () => writeFileSync(path, this.createCachedData()));
  }
};
