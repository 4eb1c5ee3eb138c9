import { alsaInputs, type Device, serverDevices } from './names.ts';
import { SoundCard } from './sound-card.ts';

/** Every name that can be chosen as an output or an input. */
export async function listDevices(): Promise<Record<'outputs' | 'inputs', Device[]>> {
  const card = new SoundCard();
  const [seen, sinks, sources, alsa] = await Promise.all([
    card.list().finally(() => card.close()),
    serverDevices('sinks'),
    serverDevices('sources'),
    alsaInputs(),
  ]);
  const ofKind = (wanted: MediaDeviceKind): Device[] =>
    seen.flatMap(({ kind, label }) => {
      if (kind !== wanted) return [];
      return alsa.find(({ name }) => name === label) ?? { name: label, description: '' };
    });
  return {
    outputs: [...ofKind('audiooutput'), ...sinks],
    inputs: [...(alsa.length > 0 ? alsa : ofKind('audioinput')), ...sources],
  };
}
