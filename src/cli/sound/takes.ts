// Finding the takes that are running, and coming back to one from the command line.

import { existsSync, rmSync } from 'node:fs';
import { count, diskWords, levelWords, lossWords, Words } from '../../editor/index.ts';
import {
  finishKilledTake,
  type LevelMeter,
  listedNotes,
  readNote,
  TakeLink,
  type TakeOrder,
  type TakeState,
} from '../../streamer/index.ts';
import { Failure, printable, realPathOf } from '../../system/index.ts';
import { complain } from '../subcommand.ts';
import { TakeConsole } from './take-console.ts';

function print(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

function wordsFor({ plan }: TakeState): Words {
  return new Words(plan.shape.sampleRate, false);
}

/** Orders a marker at the head of a take, and returns what to say. */
export function mark(state: TakeState, send: (order: TakeOrder) => void, name?: string): string {
  const label = name || `Marker ${state.markers.length - state.losses + 1}`;
  send({ type: 'marker', position: state.frames, name: label });
  return `${label} at ${wordsFor(state).time(state.frames)}`;
}

/** Says how a take ended, and returns the exit status. */
export function reportEnd(state: TakeState, name: string, meter?: LevelMeter): number {
  const { frames, markers, losses, warning, cause } = state;
  const words = wordsFor(state);
  if (frames > 0) {
    const marked = markers.length > losses ? `, ${count(markers.length - losses, 'marker')}` : '';
    const level = meter?.channels.length ? `, ${levelWords(meter.channels, words, false)}` : '';
    print(`Recorded ${words.length(frames)} to ${name}${marked}${level}`);
    if (state.plan.placing) print('The editor puts it on its track; if that is closed, open the same file again');
    else if (state.killed && markers.length > 0 && !finishKilledTake(state))
      for (const one of markers) print(`Not in the file: ${one.name} at ${words.time(one.position)}`);
  }
  const failure = cause ?? (frames === 0 ? 'Nothing was recorded: no audio came in' : undefined);
  for (const line of [warning, lossWords(state, words), failure]) if (line) complain(line);
  return failure ? 1 : 0;
}

/** The takes that are running, or that `trimbin record` has not yet reported, each with its state as of now. */
export function findTakes(path: string | undefined): Promise<TakeLink[]> {
  const links = listedNotes().flatMap((notePath) => {
    // The first release listed an editor's take by a link, which a killed recorder left behind.
    if (!existsSync(notePath)) rmSync(notePath, { force: true });
    const state = readNote(notePath);
    return state && (path === undefined || realPathOf(state.plan.path) === realPathOf(path))
      ? new TakeLink(notePath, state)
      : [];
  });
  return Promise.all(links.map((link) => link.answered.then(() => link)));
}

async function collect(link: TakeLink): Promise<number> {
  const state = await link.ended;
  rmSync(link.notePath, { force: true });
  return reportEnd(state, state.plan.path);
}

function statusLine({ state }: TakeLink): string {
  const words = wordsFor(state);
  const parts = [
    `Recording ${state.plan.path}`,
    words.length(state.frames),
    `input ${words.level(Math.max(0, ...state.peaks))}`,
    state.diskSeconds !== undefined && diskWords(state.diskSeconds),
    lossWords(state, words)?.toLowerCase(),
  ];
  return parts.filter(Boolean).join(', ');
}

function attach(link: TakeLink, spoken: boolean): Promise<number> {
  print(statusLine(link));
  return new Promise<number>((resolve) => {
    const leave = (): void => {
      view.close();
      resolve(0);
    };
    const stop = (): void => link.send({ type: 'stop' });
    const keys = { stop, leave, hangUp: leave, mark: () => mark(link.state, (order) => link.send(order)) };
    const view = new TakeConsole(link.state.plan.shape, keys, { keyboard: true, spoken });
    link.onState = (state) => view.show(state.peaks, state);
    void link.ended.then(() => {
      view.close();
      resolve(collect(link));
    });
  });
}

export interface Visit {
  readonly type: 'attach' | 'stop' | 'status' | 'marker';
  /** That of a marker. */
  readonly name?: string;
  readonly spoken: boolean;
}

/** Comes back to a take. If none is running, it reports those that ended while nobody was there. */
export async function visit(path: string | undefined, wanted: Visit): Promise<number> {
  const links = await findTakes(path);
  try {
    const running = links.filter(({ state }) => !state.ended);
    if (links.length === 0) throw new Failure(path ? `${path} is not being recorded` : 'Nothing is being recorded');
    if (running.length === 0 || wanted.type === 'status') {
      for (const link of running) print(statusLine(link));
      return Math.max(0, ...(await Promise.all(links.filter((link) => !running.includes(link)).map(collect))));
    }
    const [link] = running;
    if (running.length > 1) {
      throw new Failure(
        `Several takes are running; name one: ${running.map(({ state }) => state.plan.path).join(', ')}`,
      );
    }
    if (wanted.type === 'attach') return await attach(link, wanted.spoken);
    if (wanted.type === 'marker') {
      print(mark(link.state, (order) => link.send(order), wanted.name));
      return 0;
    }
    link.send({ type: 'stop' });
    return await collect(link);
  } finally {
    for (const link of links) link.leave();
  }
}
