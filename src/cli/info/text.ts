import { printable } from '../../system/index.ts';
import { isFresh } from '../recording.ts';
import type { Report } from './report.ts';

// The editor's own wording is not used here, since loading it would take longer than all of the rest of `info`.

type Line = readonly [label: string, value: string];

const MOST_MARKERS = 20;
const LONGEST_VALUE = 200;

function hoursText(seconds: number): string {
  const milliseconds = Math.round(seconds * 1000);
  return `${Math.floor(milliseconds / 3_600_000)}${new Date(milliseconds).toISOString().slice(13, 23)}`;
}

function decimalText(value: number): string {
  return value === Number.NEGATIVE_INFINITY ? '-inf' : (Number(value.toFixed(1)) + 0).toFixed(1);
}

function sizeText(bytes: number): string {
  const power = ['', 'k', 'M', 'G', 'T'].findLastIndex((_, index) => index === 0 || bytes >= 0.9995 * 1000 ** index);
  return power === 0 ? `${bytes} bytes` : `${Number((bytes / 1000 ** power).toPrecision(3))} ${' kMGT'[power]}B`;
}

/** The words of a name such as codingHistory or album_artist. */
function spaced(name: string): string {
  return name.replace(/(?<=[a-z])[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`).replaceAll('_', ' ');
}

function headerLines(report: Report): Line[] {
  const { container, format, sampleRate, channels, frames, duration, bytes, modified, metadata, files } = report;
  const { timeReference, tags, broadcast, guano = {} } = metadata;
  const clock = timeReference === undefined ? undefined : hoursText((timeReference / sampleRate) % 86_400);
  const fresh = isFresh(Date.parse(modified));
  const width = channels > 2 ? `${channels} channels` : channels === 2 ? 'stereo' : 'mono';
  return [
    ['Format', `${container}, ${format}, ${sampleRate} Hz, ${width}`],
    ['Length', `${report.estimated ? 'about ' : ''}${hoursText(duration)}, ${frames} frames`],
    ['Files', files ? `${files.length}, from ${files[0].name} to ${files.at(-1)?.name}` : ''],
    ['Size', `${sizeText(bytes)}${fresh ? ', changed just now; if it is being written, open it with --follow' : ''}`],
    ['Time reference', clock?.padStart(12, '0') ?? ''],
    ...[...Object.entries({ ...broadcast, ...tags }), ...Object.entries(guano)].map(([name, value]): Line => {
      const text = value.trim().replace(/\s*[\r\n]+\s*/g, '; ');
      const label = name.slice(0, 1).toUpperCase() + spaced(name.slice(1, 24));
      return [label, text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text];
    }),
  ];
}

function markerLines({ markers, sampleRate }: Report): Line[] {
  const lines = markers.slice(0, MOST_MARKERS).map(({ start, end, name }): Line => {
    const times = [...new Set([start, end])].map((frame) => hoursText(frame / sampleRate));
    return ['Marker', `${times.join(' to ')}  ${name}`.trim()];
  });
  const more = markers.length - lines.length;
  return more > 0 ? [...lines, ['Markers', `${more} more; --json lists them all`]] : lines;
}

function measuredLines({ stats = [], loudness }: Report): Line[] {
  const level = (gain: number): string => decimalText(20 * Math.log10(gain)).padStart(5);
  const lines = stats.map(({ min, max, rms, dc, clipped }, channel): Line => {
    const offset = `${(Number((100 * dc).toFixed(3)) + 0).toFixed(3)}%`.padStart(7);
    const levels = `peak ${level(Math.max(-min, max))} dB, RMS ${level(rms)} dB`;
    return [`Channel ${channel + 1}`, `${levels}, DC ${offset}, ${clipped} clipped`];
  });
  if (!loudness) return lines;
  const [integrated, range, truePeak] = [loudness.integrated, loudness.range, loudness.truePeak].map(decimalText);
  return [...lines, ['Loudness', `${integrated} LUFS, range ${range} LU, true peak ${truePeak} dBTP`]];
}

/** The file's name, and under it a line for each fact. */
export function textOf(report: Report): string {
  const lines = [...headerLines(report), ...markerLines(report), ...measuredLines(report)]
    .filter(([, value]) => value !== '')
    .map((line) => line.map(printable));
  const width = lines.reduce((widest, [label]) => Math.max(widest, label.length), 0);
  return `${printable(report.path)}\n${lines.map(([label, value]) => `  ${label.padEnd(width)}  ${value}\n`).join('')}`;
}
