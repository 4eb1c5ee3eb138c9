// `npm start`: makes the build ready, and then runs it in the folder where npm was called.
await import('./prepare.mjs');
process.chdir(process.env.INIT_CWD ?? '.');
await import('../dist/cli.js');
