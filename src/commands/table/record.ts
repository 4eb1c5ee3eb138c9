import type { Editor, Setting } from '../../editor/index.ts';
import {
  count,
  diskWords,
  duration,
  InputMonitor,
  input,
  inputDevice,
  integer,
  latency,
  levelWords,
  type Outcome,
  onOff,
  output,
  type Row,
  TakeControl,
} from '../../editor/index.ts';
import { listDevices, NO_DEVICE, type StreamShape } from '../../streamer/index.ts';
import { Failure } from '../../system/index.ts';
import { command, type Family, flag, option, optional } from '../language/command.ts';
import { quote } from '../language/statements.ts';

function shapeOf({ project, track }: Editor, channels = track.channels): StreamShape {
  return { sampleRate: project.sampleRate, channels, channelMask: 0, format: project.format };
}

async function devices(editor: Editor): Promise<Outcome> {
  const { outputs, inputs } = await listDevices();
  const rowsOf = (heading: string, setting: Setting<string>, found: typeof outputs): Row[] => [
    { text: heading, heading: true },
    ...[{ name: 'auto', description: "The system's default" }, ...found].map(({ name, description }) => ({
      text: `${name}${name === editor.settings.text(setting) ? ', chosen' : ''}\t${description}`,
      run: `set ${setting.name} ${quote(name)}`,
    })),
  ];
  const none = { name: NO_DEVICE, description: 'Listeners alone' };
  return {
    words: `${count(outputs.length, 'output')} and ${count(inputs.length, 'input')}`,
    list: { rows: [...rowsOf('Outputs', output, [...outputs, none]), ...rowsOf('Inputs', input, inputs)] },
  };
}

function meters(editor: Editor): string {
  const { playback, words } = editor;
  const { take } = editor.service(TakeControl);
  const incoming = take?.meter ?? editor.service(InputMonitor).meter;
  const diskSeconds = take?.link.state.diskSeconds;
  if (incoming)
    return `Input ${levelWords(incoming.channels, words)}${diskSeconds ? `, ${diskWords(diskSeconds)}` : ''}`;
  if (!playback.meter) return 'No level: nothing has been played, and monitor is off';
  const live = playback.status !== undefined;
  return `${live ? 'Output' : 'Last played'} ${levelWords(playback.meter.channels, words, live)}`;
}

export const record: Family = {
  name: 'Record',
  settings: [input, latency],
  commands: [
    command({
      name: 'record',
      help: 'Record over the current track, from the cursor or over the selection; while recording, stop',
      params: {
        duration: option(duration, 'how long to record'),
        overdub: flag('play the project meanwhile, and line the take up with it'),
        preroll: option(duration, 'how much an overdub plays before the take', '2'),
        newTrack: flag('record onto a new track'),
        channels: option(integer(1, 1024), 'how many channels a new track gets'),
        input: option(inputDevice, 'the device, if not that of the setting'),
      },
      async run(editor, values) {
        const { range, place, project, track, settings, words } = editor;
        const recording = editor.service(TakeControl);
        if (recording.resume()) return recording.stop();
        if (values.duration === 0) throw new Failure('A take must be longer than 0');
        const shape = shapeOf(editor, values.channels);
        if (shape.channels !== track.channels && !values.newTrack) {
          throw new Failure(`${track.name} has ${count(track.channels, 'channel')}; add --new-track`);
        }
        const position = range?.from ?? place.cursor;
        const frames = values.duration ?? (range && range.to - range.from);
        const { warning, finished } = await recording.start({
          shape,
          input: values.input ?? settings.get(input),
          track: values.newTrack ? project.tracks.length : place.track,
          position,
          frames,
          overdub: values.overdub ? { prerollFrames: values.preroll, latencyFrames: settings.get(latency) } : undefined,
        });
        if (frames)
          return { words: `Recording ${words.range({ from: position, to: position + frames })}`, warning, finished };
        const open = `Recording from ${words.time(position)}`;
        if (editor.frontEnd.kind !== 'script') return { words: open, warning, finished };
        // A script goes on to its next line, which may be the one that stops the take.
        finished?.catch((error: unknown) => editor.warn(error));
        return { words: `${open}, until stop or the end of the script; --duration would wait`, warning };
      },
    }),
    command({
      name: 'monitor',
      help: "Switch the input's meters, to set the level before a take",
      params: { state: optional(onOff, 'on or off') },
      async run(editor, { state = !editor.service(InputMonitor).meter }) {
        if (editor.take) throw new Failure('Recording is going on, and the meters show its input');
        const monitor = editor.service(InputMonitor);
        if (state)
          return { words: 'Monitor on', warning: await monitor.start(shapeOf(editor), editor.settings.get(input)) };
        await monitor.stop();
        return 'Monitor off';
      },
    }),
    command({
      name: 'meters',
      help: 'Say the level of the input or the output, and whether it has clipped',
      run: meters,
    }),
    command({ name: 'devices', help: 'List the sound devices, to choose an output or an input', run: devices }),
  ],
};
