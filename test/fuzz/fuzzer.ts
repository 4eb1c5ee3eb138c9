// A program that feeds spoilt inputs to one parser, and prints each way in which that went wrong.
// Its arguments are the parser, the number of rounds, the seed, and a folder in which it leaves each bad input.
import { ftruncateSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { Failure } from '../../src/system/index.ts';
import { seeded } from '../support/audio.ts';
import { mutatedBytes, mutatedJson, mutatedText } from '../support/mutations.ts';
import { PARSERS } from './parsers.ts';

/** Time on the processor, so that a busy machine changes nothing. Good inputs take about a thousandth of it. */
const MOST_SECONDS = 2;
const MOST_MEGABYTES = 700;
const MOST_CHARACTERS = 2000;
const RAW_ERROR = /is not a function|Cannot read prop|call stack|Invalid (typed )?array|out of bounds|is not iterable/;

const [name, rounds, seed, folder] = process.argv.slice(2);
const { samples, read, spoil = usualSpoiling } = await PARSERS[name]();
const random = seeded(Number(seed));
const faults = new Set();
const last = openSync(join(folder, 'last'), 'w');
let accepted = 0;

function isValue(sample) {
  return typeof sample !== 'string' && !(sample instanceof Uint8Array);
}

function usualSpoiling(sample, random) {
  return (isValue(sample) ? mutatedJson : typeof sample === 'string' ? mutatedText : mutatedBytes)(sample, random);
}

/** A line break of the input's own may be quoted, since it is spelt out where the line is shown. */
function isOneLine(message, input) {
  const isRaw = RAW_ERROR.test(message);
  return (
    message !== '' && message.length <= MOST_CHARACTERS && !isRaw && (!message.includes('\n') || /\n|\\n/.test(input))
  );
}

async function faultOf(input) {
  const [before, megabytes] = [process.cpuUsage(), process.resourceUsage().maxRSS / 1024];
  try {
    await read(input);
    accepted++;
  } catch (error) {
    if (!(error instanceof Failure)) return `crashed: ${String(error.stack).split('\n', 3).join(' ').slice(0, 300)}`;
    if (!isOneLine(error.message, input)) return `was refused badly: ${JSON.stringify(error.message.slice(0, 60))}`;
  }
  if (process.resourceUsage().maxRSS / 1024 > Math.max(megabytes, MOST_MEGABYTES)) return 'took too much memory';
  return process.cpuUsage(before).user / 1e6 > MOST_SECONDS ? `took too long, fault ${faults.size + 1}` : undefined;
}

for (const sample of samples) await read(isValue(sample) ? JSON.stringify(sample) : sample);
for (let round = 0; round < Number(rounds); round++) {
  const sample = samples[round % samples.length];
  const input = spoil(sample, random);
  // If the process dies or hangs, this is the cause.
  ftruncateSync(last, writeSync(last, Buffer.from(input), { position: 0 }));
  const fault = await faultOf(input);
  if (!fault || faults.has(fault)) continue;
  faults.add(fault);
  writeFileSync(join(folder, `${name}-${round}`), input);
  console.log(`${join(folder, `${name}-${round}`)} ${fault}`);
}
if (accepted === 0) console.log('No input was read');
process.exit(0);
