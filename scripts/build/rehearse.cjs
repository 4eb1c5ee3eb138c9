// Preloaded into a run of the program. It stands in for a terminal, and keeps the code that V8 has compiled by the end.
const { renameSync, writeFileSync } = require('node:fs');
const vm = require('node:vm');
const { threadId } = require('node:worker_threads');

Object.assign(process.stdin, { isTTY: true, setRawMode: () => process.stdin });
Object.assign(process.stdout, { isTTY: true, columns: 100, rows: 30 });

vm.Script = class extends vm.Script {
  constructor(text, options) {
    super(text, options);
    const path = `${options.filename}.${process.platform}-${process.arch}-${process.version}`;
    process.setMaxListeners(process.getMaxListeners() + 1).on('exit', () => {
      // Others may be reading or writing the same, and V8 does not check what it is given.
      const own = `${path}-${process.pid}-${threadId}`;
      writeFileSync(own, this.createCachedData());
      renameSync(own, path);
    });
  }
};
