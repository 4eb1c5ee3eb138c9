// Loads the sound library.
import { causeOf, Failure, onWindows } from '../../system/index.ts';

// node-web-audio-api is loaded only in processes of its own. It prints to descriptors 1 and 2, as ALSA and JACK do
// under it, and it can hang or abort when a device goes away. None of that may reach an editor.

export type Library = typeof import('node-web-audio-api') & { readonly mediaDevices: MediaDevices };

export async function loadLibrary(): Promise<Library> {
  try {
    return (await import('node-web-audio-api')) as unknown as Library;
  } catch (error) {
    const cause = causeOf(error).replace(/[.\s]+$/, '');
    // Windows does not say which module it lacks, and this is the only one that is not its own.
    const hint = onWindows() ? '; it needs the Microsoft Visual C++ Redistributable' : '';
    throw new Failure(
      cause.includes('libasound')
        ? 'the ALSA library (libasound2) is not installed'
        : `the sound library does not load: ${cause}${hint}`,
    );
  }
}

/** The library's id for the device of this name. */
export async function deviceId(library: Library, kind: MediaDeviceKind, name: string): Promise<string | undefined> {
  const devices = await library.mediaDevices.enumerateDevices();
  return devices.find((device) => device.kind === kind && device.label === name)?.deviceId;
}

/** Ends this process without waiting for the library's threads, which may be stuck. */
export function die(): void {
  process.kill(process.pid, 'SIGKILL');
}
