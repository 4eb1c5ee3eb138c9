import { causeOf, Failure, writeAll } from '../../system/index.ts';
import { deviceId, die, loadLibrary } from './library.ts';

// The capture program of last resort. It takes a rate, a number of channels and a device, and writes float32 to
// descriptor 3, since the library prints to 1.

const BUFFER_FRAMES = 4096;
const [sampleRate, channels] = process.argv.slice(2, 4).map(Number);
const device = process.argv[4];

try {
  const library = await loadLibrary();
  const id = device ? await deviceId(library, 'audioinput', device) : undefined;
  if (device && !id) throw new Failure('there is no such input');
  const audio = { sampleRate, channelCount: channels, latency: 0.08, ...(id && { deviceId: id }) };
  const stream = await library.mediaDevices.getUserMedia({ audio });
  const context = new library.AudioContext({ sampleRate, sinkId: { type: 'none' } } as AudioContextOptions);
  const tap = context.createScriptProcessor(BUFFER_FRAMES, channels, 1);
  tap.onaudioprocess = ({ inputBuffer }) => {
    const samples = new Float32Array(inputBuffer.length * channels);
    for (let channel = 0; channel < channels; channel++) {
      inputBuffer.getChannelData(channel).forEach((sample, frame) => {
        samples[frame * channels + channel] = sample;
      });
    }
    try {
      writeAll(3, new Uint8Array(samples.buffer));
    } catch {
      die();
    }
  };
  context.createMediaStreamSource(stream).connect(tap).connect(context.destination);
} catch (error) {
  const cause = error instanceof Failure ? causeOf(error) : 'this machine has no input that can be opened';
  writeAll(2, Buffer.from(`\n${cause}\n`));
  die();
}
