import { createWriteStream, fstatSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { widerFormat } from '../../formats/index.ts';
import { callStation, findStations, liveHead, relay, type Station } from '../../streamer/index.ts';
import { causeOf, codeOf, Failure, isRunning, printable, raisePriority } from '../../system/index.ts';
import { LINK_FLAGS, shaping } from '../sound/flags.ts';
import { complain, subcommand, WrongCall } from '../subcommand.ts';

const RETRY_MS = 50;
/** An editor that was started a moment ago is waited for in any case. */
const GRACE_TRIES = 10;
/** How long a reader has for the last of the stream. */
const PARTING_MS = 500;
/** How long an editor that has closed one file may take to open the next. */
const REOPENING_MS = 10_000;

/** `process.stdout` would block on a full pipe, and a blocked listener could not skip ahead. */
function openOutput(): Writable {
  const stats = fstatSync(1);
  return stats.isFIFO() || stats.isSocket() ? new Socket({ fd: 1, readable: false }) : createWriteStream('', { fd: 1 });
}

function matching(stations: Station[], wanted: string | undefined): Station[] {
  if (wanted === undefined) return stations;
  const exact = stations.filter(({ pid, tag, title }) => [`${pid}`, tag, title].includes(wanted));
  return exact.length > 0 ? exact : stations.filter(({ title }) => title.includes(wanted));
}

async function choose(wanted: string | undefined, waits: boolean): Promise<Station> {
  const parent = process.ppid;
  for (let tries = 1; ; tries++) {
    const [newest, ...others] = matching(await findStations(), wanted);
    if (others.length > 0) {
      complain(`Listening to ${newest.title}, the newest of ${others.length + 1} editors; see --list and --editor`);
    }
    if (newest) return newest;
    // Once the login that started it has ended, nobody is waiting any more.
    if ((!waits && tries > GRACE_TRIES) || process.ppid !== parent) {
      throw new Failure(
        wanted ? `No running editor is ${wanted}; see --list` : 'No editor is running; start one, or add --wait',
      );
    }
    await sleep(Math.min(500, RETRY_MS + tries));
  }
}

/** The same editor again, if it has gone on to another file. */
async function successorOf({ pid, path }: Station): Promise<Station | undefined> {
  for (const endMs = performance.now() + REOPENING_MS; isRunning(pid) && performance.now() < endMs; ) {
    const next = (await findStations()).find((other) => other.pid === pid && other.path !== path);
    if (next) return next;
    await sleep(RETRY_MS);
  }
  return undefined;
}

export default subcommand({
  operands: '',
  help: "Write what this user's running editor plays to standard output, as a WAV stream",
  flags: {
    editor: { value: 'PID|NAME', help: 'Which editor, if several run; otherwise the newest' },
    list: { help: 'List the running editors' },
    wait: { help: 'If no editor runs yet, wait for one' },
    tethered: { help: 'End when standard input does' },
    ...LINK_FLAGS,
  },
  async run(operands, flags) {
    if (operands.length > 0)
      throw new WrongCall(`listen takes no file; to choose an editor, use --editor ${operands[0]}`);
    const shaped = shaping(flags);
    if (flags.list) {
      for (const { pid, title } of await findStations()) process.stdout.write(`${pid}\t${printable(title)}\n`);
      return 0;
    }
    if (isatty(1)) throw new WrongCall('listen writes audio, so pipe it to a player: trimbin listen | ffplay -');
    if (flags.tethered) process.stdin.on('close', process.exit.bind(process, 0)).resume();
    let call = await callStation((await choose(flags.editor, flags.wait ?? false)).path);
    if (!call) throw new Failure('The editor has just closed');
    const { station } = call;
    // Floats hold whatever a mix or an effect makes. Only 32-bit integers and doubles need more.
    const format = station.format === 's32' ? 's32' : widerFormat(station.format, 'f32');
    const out = openOutput();
    let failure: unknown;
    out.on('error', (error) => {
      failure ??= error;
    });
    const shape = shaped({ ...station, format });
    // An editor that was chosen by its file is not followed to another.
    const follows = [undefined, `${station.pid}`, station.tag].includes(flags.editor);
    const live = !fstatSync(1).isFile();
    raisePriority();
    out.write(liveHead(shape));
    while (call) {
      await relay(call.socket, shape, out, live);
      const next: Station | undefined = follows && !out.destroyed ? await successorOf(call.station) : undefined;
      call = next && (await callStation(next.path));
    }
    await Promise.race([
      new Promise((resolve) => out.write('', resolve)),
      sleep(PARTING_MS, undefined, { ref: false }),
    ]);
    out.destroy();
    if (flags.tethered) process.stdin.removeAllListeners('close').destroy();
    const readerLeft = ['EPIPE', 'ECONNRESET'].includes(codeOf(failure) ?? '');
    if (failure && !readerLeft) throw new Failure(`standard output: ${causeOf(failure)}`);
    return 0;
  },
});
