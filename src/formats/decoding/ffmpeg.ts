import { Failure } from '../../system/index.ts';
import { inputOptions, start } from '../ffmpeg/program.ts';
import type { DecoderPorts } from './decoder.ts';

/** Decodes the first audio stream through ffmpeg, held to the shape that the header was read to have. */
export async function decodeWithFfmpeg({ fd, header, write, warn }: DecoderPorts): Promise<void> {
  const { sampleRate, channels, encoding } = header;
  const shape = ['-ar', `${sampleRate}`, '-ac', `${channels}`, '-f', encoding === 'u8' ? 'u8' : `${encoding}le`];
  const args = ['-nostdin', ...inputOptions(), '-map', '0:a:0', ...shape, '-flush_packets', '0', 'pipe:1'];
  const { child, ended } = start('ffmpeg', args, ['ignore', 'pipe', 'pipe', fd]);
  try {
    for await (const bytes of child.stdout ?? []) write(bytes);
  } catch (error) {
    child.kill('SIGKILL');
    await ended;
    throw error;
  }
  const { succeeded, complaint } = await ended;
  if (!succeeded) throw new Failure(`ffmpeg could not decode it: ${complaint}`);
  if (complaint) warn(`it is damaged; kept what ffmpeg could decode (${complaint})`);
}
