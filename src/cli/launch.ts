#!/usr/bin/env node
// Starts main.ts from the build.
import { load } from './load.ts';
// These have small programs of their own.
import QUICK_SUBCOMMANDS from './quick-subcommands.json' with { type: 'json' };

const isSequence = process.argv.includes('--sequence') || process.argv.includes('--by-clock');
load(`./${QUICK_SUBCOMMANDS.find((name) => name === process.argv[2] && !isSequence) ?? 'main'}`);
