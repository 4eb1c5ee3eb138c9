import { causeOf, Failure, raisePriority } from '../../system/index.ts';
import { nowMs } from '../clock.ts';
import { deviceId, die, loadLibrary } from './library.ts';
import { serverDevices } from './names.ts';
import type { FromSpeaker, ToSpeaker } from './sound-card.ts';
import { LATENCY_SECONDS, Speaker } from './speaker.ts';

// The process that holds the sound device. `SoundCard` starts it, and it ends when its parent does.

const TEND_MS = 5;
const REPORT_MS = 50;
/** A device that takes nothing for this long is gone. An idle sound server can need two seconds to wake. */
const STALL_MS = 3000;
/** Time for the last fade to get out. */
const PARTING_MS = 250;
const DEFAULT_SINK = process.env.PULSE_SINK;

let open: { context: AudioContext; speaker: Speaker; timer: NodeJS.Timeout } | undefined;
/** Reports go on until the device has taken all that was received. */
let [receivedFrames, drainedFrames, reportedAtMs] = [0, 0, 0];

function post(message: FromSpeaker): void {
  if (process.connected) process.send?.(message, undefined, undefined, () => undefined);
}

async function openContext(sampleRate: number, device: string): Promise<AudioContext> {
  const library = await loadLibrary();
  if (DEFAULT_SINK === undefined) delete process.env.PULSE_SINK;
  else process.env.PULSE_SINK = DEFAULT_SINK;
  let sinkId = device && (await deviceId(library, 'audiooutput', device));
  if (sinkId === undefined) {
    if (!(await serverDevices('sinks')).some(({ name }) => name === device)) {
      throw new Failure(`there is no output ${device}; the command devices lists them`);
    }
    process.env.PULSE_SINK = device;
    sinkId = (await deviceId(library, 'audiooutput', 'pulse')) ?? '';
  }
  for (const rate of [{ sampleRate }, {}]) {
    try {
      const options = { ...rate, sinkId, latencyHint: LATENCY_SECONDS };
      return new library.AudioContext(options);
    } catch {
      // Either there is no device, or the library refuses this rate.
    }
  }
  throw new Failure(
    device ? `${device} cannot be opened` : 'this machine has no sound card or sound server that can be opened',
  );
}

function tend(speaker: Speaker): void {
  speaker.tend();
  if (receivedFrames === drainedFrames || nowMs() - reportedAtMs < REPORT_MS) return;
  const { heardAtMs, drained, dropouts, stalledMs } = speaker;
  reportedAtMs = nowMs();
  if (drained) drainedFrames = receivedFrames;
  if (stalledMs > STALL_MS) post({ type: 'failed', cause: 'the sound device has gone, or stopped responding' });
  else post({ type: 'clock', receivedFrames, heardAtMs, drained, dropouts });
}

async function release(): Promise<void> {
  clearInterval(open?.timer);
  await open?.context.close();
  open = undefined;
}

async function obey(message: ToSpeaker): Promise<void> {
  if (message.type === 'open') {
    await release();
    const context = await openContext(message.sampleRate, message.device);
    const speaker = new Speaker(context, message.sampleRate, message.cushionSeconds);
    open = { context, speaker, timer: setInterval(tend, TEND_MS, speaker) };
    [receivedFrames, drainedFrames] = [0, 0];
    post({ type: 'opened', latencySeconds: speaker.latencySeconds });
  } else if (message.type === 'list') {
    const devices = await (await loadLibrary()).mediaDevices.enumerateDevices();
    post({ type: 'devices', devices: devices.map(({ kind, label }) => ({ kind, label })) });
  } else if (message.type === 'write') {
    receivedFrames += message.stereo.length / 2;
    open?.speaker.write(message.stereo);
  } else if (message.type === 'release') {
    await release();
  } else {
    open?.speaker[message.type]();
  }
}

raisePriority({ alone: true });

let work: Promise<void> = Promise.resolve();
process.on('message', (message: ToSpeaker) => {
  work = work.then(() => obey(message)).catch((error: unknown) => post({ type: 'failed', cause: causeOf(error) }));
});
process.on('disconnect', () => {
  setTimeout(die, open ? PARTING_MS : 0);
  open?.speaker.cancel();
});
