import { decodeStream } from '../ffmpeg/decode.ts';
import type { DecoderPorts } from './decoder.ts';

export async function decodeWithFfmpeg({ fd, header, write, silence, warn }: DecoderPorts): Promise<void> {
  for (const warning of (await decodeStream(fd, header, { write, silence })).warnings) warn(warning);
}
