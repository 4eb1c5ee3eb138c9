import { absentOr, isCount, isNumber, isText, listOf, parseShaped } from '../../system/index.ts';
import { decodedHeader } from '../compressed/decoded-header.ts';
import type { Encoding } from '../encodings.ts';
import { type Header, MAX_FRAMES, MAX_METADATA_BYTES } from '../header.ts';
import { HeaderMetadata } from '../header-metadata.ts';
import type { HeaderReader } from '../header-reader.ts';
import { BadHeader } from '../header-reader.ts';
import { maskOfLayoutName } from './layouts.ts';
import { inputOptions, start } from './program.ts';

/** Below this, ffmpeg's idea of a format is a guess that any bytes might draw from it. */
const LEAST_SCORE = 25;
const PROBE_TIMEOUT_MS = 30_000;
/** Tags that describe the container and not the recording. */
const TECHNICAL_TAG = /^(major_brand|minor_version|compatible_brands|handler_name|vendor_id|duration|itunsmpb)$/;
/** The containers in which each packet has a time of its own. In the others, ffmpeg makes the times up. */
const TIMED = /^(matroska|mov|mpegts|mpeg|flv|asf|nut|avi|wtv|mxf)$/;
const COMPANDED = new Map<string, Encoding>([
  ['pcm_alaw', 'alaw'],
  ['pcm_mulaw', 'ulaw'],
]);
const PICTURE_TYPES = new Map(
  Object.entries({ mjpeg: 'image/jpeg', png: 'image/png', bmp: 'image/bmp', gif: 'image/gif', webp: 'image/webp' }),
);
const MOST_PICTURES = 16;
const INTEGER_BITS = new Map(Object.entries({ u8: 8, s16: 16, s32: 32 }));

type Tags = Record<string, string>;

interface Probed {
  format?: { format_name: string; probe_score: number; duration?: string; tags?: Tags };
  streams?: {
    index: number;
    codec_type?: string;
    disposition?: { attached_pic?: number };
    codec_name?: string;
    sample_fmt?: string;
    sample_rate: string;
    channels: number;
    channel_layout?: string;
    bits_per_raw_sample?: string;
    duration?: string;
    tags?: Tags;
  }[];
  /** Not from the JSON: ffprobe has said that it guessed the duration. */
  guessed?: boolean;
  chapters?: { start_time: string; end_time: string; tags?: Tags }[];
}

const TEXT = absentOr(isText);
const TAGS = absentOr((tags) => tags instanceof Object && Object.values(tags).every(isText));
const PROBED = {
  format: absentOr({ format_name: isText, probe_score: isNumber, tags: TAGS }),
  streams: absentOr(listOf({ index: isCount, codec_name: TEXT, sample_fmt: TEXT, channel_layout: TEXT, tags: TAGS })),
  chapters: absentOr(listOf({ tags: TAGS })),
};

async function runProbe(fd: number): Promise<Probed> {
  const shown = ['-show_format', '-show_streams', '-show_chapters', '-of', 'json'];
  let guessed = false;
  const { child, ended } = start('ffprobe', [...shown, ...inputOptions()], ['ignore', 'pipe', 'pipe', fd], (note) => {
    guessed ||= note.includes('Estimating duration from bitrate');
  });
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
  if (!succeeded) return {};
  const probed = parseShaped<Probed>(json, PROBED);
  if (!probed) throw new BadHeader("ffprobe's report on it cannot be read");
  return { ...probed, guessed };
}

/** ffmpeg takes a cover for a video stream of one packet. */
async function readPictures(
  fd: number,
  streams: NonNullable<Probed['streams']>,
  findings: HeaderMetadata,
): Promise<void> {
  for (const { index, codec_name = '' } of streams
    .filter(({ disposition }) => disposition?.attached_pic)
    .slice(0, MOST_PICTURES)) {
    const args = [
      '-nostdin',
      ...inputOptions(),
      '-map',
      `0:${index}`,
      '-c',
      'copy',
      '-frames:v',
      '1',
      '-f',
      'image2pipe',
      'pipe:1',
    ];
    const { child, ended } = start('ffmpeg', args, ['ignore', 'pipe', 'pipe', fd]);
    const parts: Buffer[] = [];
    let fits = true;
    for await (const bytes of child.stdout ?? []) {
      fits &&= findings.admits('picture', bytes.length);
      if (fits) parts.push(bytes);
    }
    const mediaType = PICTURE_TYPES.get(codec_name) ?? `image/${codec_name}`;
    if ((await ended).succeeded && fits) findings.carry('picture', mediaType, Buffer.concat(parts));
  }
}

/** Asks ffprobe about the first audio stream of a file. */
export async function probeHeader(fd: number, reader: HeaderReader, closeGaps = false): Promise<Header> {
  const { format, streams = [], chapters = [], guessed } = await runProbe(fd);
  const stream = streams.find(({ codec_type }) => codec_type === 'audio');
  if (!format || format.probe_score < LEAST_SCORE)
    throw new BadHeader('not an audio file that trimbin or ffmpeg knows');
  if (!stream) throw new BadHeader('it has no audio in it');
  if (!stream.codec_name || !stream.sample_fmt)
    throw new BadHeader('its audio is in a coding that ffmpeg does not know');

  const sampleRate = Number(stream.sample_rate);
  const framesOf = (seconds: string | undefined): number => {
    const frames = Math.round(Number(seconds) * sampleRate);
    return frames > 0 && frames <= MAX_FRAMES ? frames : 0;
  };
  const rawBits = Number(stream.bits_per_raw_sample);
  const findings = new HeaderMetadata(reader);
  for (const [key, value] of Object.entries({ ...stream.tags, ...format.tags })) {
    if (!TECHNICAL_TAG.test(key.toLowerCase()) && value !== 'und') findings.tag(key.toLowerCase(), value);
  }
  for (const { start_time, end_time, tags } of chapters) {
    const position = framesOf(start_time);
    findings.mark({ position, frames: Math.max(0, framesOf(end_time) - position), name: tags?.title ?? '' });
  }
  await readPictures(fd, streams, findings);
  const sampleFormat = stream.sample_fmt.replace(/p$/, '');
  const roomBits = INTEGER_BITS.get(sampleFormat);
  const [container] = format.format_name.split(',');
  const header = decodedHeader(
    {
      container: container === 'mov' ? 'mp4' : container,
      codec: stream.codec_name,
      decoder: 'ffmpeg',
      offsetBytes: 0,
      fillsGaps: (TIMED.test(container) && !closeGaps) || undefined,
      guessedLength: guessed,
      expectedFrames: framesOf(stream.duration ?? format.duration),
      sampleRate,
      channels: stream.channels,
      channelMask: maskOfLayoutName(stream.channel_layout),
      bits: roomBits === 32 && Number.isInteger(rawBits) && rawBits > 8 && rawBits < 32 ? rawBits : roomBits,
      format: sampleFormat === 'flt' ? 'f32' : 'f64',
    },
    findings,
  );
  return { ...header, encoding: COMPANDED.get(stream.codec_name) ?? header.encoding, estimated: true };
}
