#!/usr/bin/env node
// Starts main.ts from its bundle, with the code that V8 compiled during the build if this is the same Node.
import { existsSync, readFileSync } from 'node:fs';
import { Script } from 'node:vm';
// These have small bundles of their own.
import QUICK_SUBCOMMANDS from './quick-subcommands.json' with { type: 'json' };

let ink: Promise<unknown> | undefined;

/** How a bundle gets what it lacks: Ink, or a package that is installed beside it. */
function load(name: string): Promise<unknown> {
  if (name !== 'ink') return import(name);
  ink ??= new Promise((resolve, reject) => start('ink', resolve).catch(reject));
  return ink;
}

function start(program: string, exported?: (values: unknown) => void): Promise<void> {
  const filename = `${__dirname}/${program}.program`;
  const compiled = `${filename}.${process.platform}-${process.arch}-${process.version}`;
  const cachedData = existsSync(compiled) ? readFileSync(compiled) : undefined;
  const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
  return script.runInThisContext()(require, load, __dirname, exported);
}

const isSequence = process.argv.includes('--sequence') || process.argv.includes('--by-clock');
start(QUICK_SUBCOMMANDS.find((name) => name === process.argv[2] && !isSequence) ?? 'main');
