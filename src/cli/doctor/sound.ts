// Tries the sound devices, by the same code that plays and records.
import { toDecibels } from '../../dsp/index.ts';
import { Capture, SoundCard } from '../../streamer/index.ts';
import { causeOf, onMacOs, onWindows } from '../../system/index.ts';
import type { Finding } from './finding.ts';

const SHAPE = { sampleRate: 48000, channels: 1, channelMask: 0, format: 's16' } as const;
const LISTENED_BYTES = 24_000;

export async function checkOutput(device: string): Promise<Finding> {
  const check = 'sound out';
  const card = new SoundCard();
  try {
    await card.open(SHAPE.sampleRate, device);
    return { check, state: 'ok', words: `${device || 'The default output'} opens` };
  } catch (error) {
    const cause = causeOf(error).replace(/^No sound: /, '');
    return { check, state: 'warning', words: `${cause}. To hear it on another machine, run trimbin ssh there` };
  } finally {
    card.close();
  }
}

/** Listens for a quarter of a second, and keeps nothing. */
export async function checkInput(device: string): Promise<Finding> {
  const check = 'sound in';
  let [bytes, peak, warning] = [0, 0, ''];
  const capture: Capture = new Capture(SHAPE, device, {
    onAudio(audio, peaks) {
      peak = Math.max(peak, ...peaks);
      bytes += audio.length;
      if (bytes >= LISTENED_BYTES) capture.stop();
    },
    onWarning(line) {
      warning = `. ${line}`;
    },
  });
  const cause = await capture.ended;
  if (cause) return { check, state: 'warning', words: `${cause}. trimbin record --devices lists the inputs` };
  const name = device || 'The default input';
  if (peak === 0) {
    const privacy = onMacOs() || onWindows() ? ', and that the privacy settings let this terminal use it' : '';
    return {
      check,
      state: 'warning',
      words: `${name} gives only silence. See that it is not muted${privacy}${warning}`,
    };
  }
  const peakDb = Math.round(toDecibels(peak));
  return {
    check,
    state: warning ? 'warning' : 'ok',
    words: `${name} records, with a peak of ${peakDb} dB${warning}`,
    data: { peakDb },
  };
}
