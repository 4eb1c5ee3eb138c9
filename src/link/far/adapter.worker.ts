// The far end for a box whose trimbin has none. It is preloaded into that trimbin and runs in its place, which is how
// it learns which Node, which program and which environment the box's own command would have used.
import Module from 'node:module';
import { beFarEnd } from './far-end.ts';

Object.assign(Module, { runMain: () => {} });
process.env.NODE_OPTIONS = process.env.NODE_OPTIONS?.replace(/ ?--require "[^"]*"$/, '');
void beFarEnd(process.argv[2], true);
