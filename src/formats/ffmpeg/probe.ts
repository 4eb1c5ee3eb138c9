import { decodedHeader } from '../compressed/decoded-header.ts';
import { BadHeader, type Header, type HeaderReader, MAX_METADATA_BYTES } from '../header.ts';
import { HeaderMetadata } from '../header-metadata.ts';
import { inputOptions, start } from './program.ts';

/** Below this, ffmpeg's idea of a format is a guess that any bytes might draw from it. */
const LEAST_SCORE = 25;
const PROBE_TIMEOUT_MS = 30_000;
/** Tags that describe the container and not the recording. */
const TECHNICAL_TAG = /^(major_brand|minor_version|compatible_brands|handler_name|vendor_id|duration|itunsmpb)$/;
const MASKS = new Map(Object.entries({ quad: 0x33, '5.0': 0x37, '5.1': 0x3f, '5.1(side)': 0x60f, '7.1': 0x63f }));
const INTEGER_BITS = new Map(Object.entries({ u8: 8, s16: 16, s32: 32 }));

type Tags = Record<string, string>;

interface Probed {
  format?: { format_name: string; probe_score: number; duration?: string; tags?: Tags };
  streams?: {
    codec_name?: string;
    sample_fmt?: string;
    sample_rate: string;
    channels: number;
    channel_layout?: string;
    bits_per_raw_sample?: string;
    duration?: string;
    tags?: Tags;
  }[];
  chapters?: { start_time: string; end_time: string; tags?: Tags }[];
}

async function runProbe(fd: number): Promise<Probed> {
  const shown = ['-select_streams', 'a:0', '-show_format', '-show_streams', '-show_chapters', '-of', 'json'];
  const { child, ended } = start('ffprobe', [...shown, ...inputOptions()], ['ignore', 'pipe', 'pipe', fd]);
  const timer = setTimeout(() => child.kill('SIGKILL'), PROBE_TIMEOUT_MS);
  let json = '';
  child.stdout?.setEncoding('utf8').on('data', (text: string) => {
    if (json.length > MAX_METADATA_BYTES) child.kill('SIGKILL');
    else json += text;
  });
  const { succeeded, complaint } = await ended;
  clearTimeout(timer);
  if (json.length > MAX_METADATA_BYTES)
    throw new BadHeader(`its metadata is larger than ${MAX_METADATA_BYTES / 2 ** 20} MiB`);
  if (complaint.includes('moov atom not found'))
    throw new BadHeader('it is an MP4 file that was cut short before its index was written');
  return succeeded ? JSON.parse(json) : {};
}

/** Asks ffprobe about the first audio stream of a file. */
export async function probeHeader(fd: number, reader: HeaderReader): Promise<Header> {
  const { format, streams: [stream] = [], chapters = [] } = await runProbe(fd);
  if (!format || format.probe_score < LEAST_SCORE)
    throw new BadHeader('not an audio file that trimbin or ffmpeg knows');
  if (!stream) throw new BadHeader('it has no audio in it');
  if (!stream.codec_name || !stream.sample_fmt)
    throw new BadHeader('its audio is in a coding that ffmpeg does not know');

  const sampleRate = Number(stream.sample_rate);
  const framesOf = (seconds: string | undefined): number => Math.max(0, Math.round(Number(seconds) * sampleRate) || 0);
  const findings = new HeaderMetadata(reader);
  for (const [key, value] of Object.entries({ ...stream.tags, ...format.tags })) {
    if (!TECHNICAL_TAG.test(key.toLowerCase()) && value !== 'und') findings.tag(key.toLowerCase(), value);
  }
  for (const { start_time, end_time, tags } of chapters) {
    const position = framesOf(start_time);
    findings.mark({ position, frames: Math.max(0, framesOf(end_time) - position), name: tags?.title ?? '' });
  }
  const sampleFormat = stream.sample_fmt.replace(/p$/, '');
  const roomBits = INTEGER_BITS.get(sampleFormat);
  const [container] = format.format_name.split(',');
  return decodedHeader(
    {
      container: container === 'mov' ? 'mp4' : container,
      codec: stream.codec_name,
      decoder: 'ffmpeg',
      offsetBytes: 0,
      expectedFrames: framesOf(stream.duration ?? format.duration),
      sampleRate,
      channels: stream.channels,
      channelMask: MASKS.get(stream.channel_layout ?? '') ?? 0,
      bits: roomBits === 32 && Number(stream.bits_per_raw_sample) > 16 ? Number(stream.bits_per_raw_sample) : roomBits,
      format: sampleFormat === 'flt' ? 'f32' : 'f64',
    },
    findings,
  );
}
