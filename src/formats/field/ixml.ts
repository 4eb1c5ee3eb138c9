// The iXML chunk. It is changed as text, so that every byte that is not brought up to date stays as it is.

import type { Extras } from '../extras.ts';
import { MAX_CHANNELS } from '../header.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import { textOf } from '../header-metadata.ts';
import { chapterOf } from '../metadata.ts';
import type { Excerpt } from './excerpt.ts';

const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const LOUDNESS =
  /<(?:BWF_)?(?:LOUDNESS_VALUE|LOUDNESS_RANGE|MAX_TRUE_PEAK_LEVEL|MAX_MOMENTARY_LOUDNESS|MAX_SHORT_TERM_LOUDNESS)>[^<]*<[^<]*?>/g;

function element(xml: string, name: string): string | undefined {
  return new RegExp(`<${name}>([^<]*)<`).exec(xml)?.[1].trim() || undefined;
}

/** Gives every element of a name another value, if it has one. A number that is padded with zeros stays as wide. */
function withElement(xml: string, name: string, value: number | string): string {
  return xml.replace(new RegExp(`(?<=<${name}>)[^<]+`, 'g'), (old) =>
    /^0\d/.test(old) ? `${value}`.padStart(old.length, '0') : `${value}`,
  );
}

function withHalves(xml: string, highName: string, lowName: string, value: number): string {
  return withElement(withElement(xml, highName, Math.floor(value / 2 ** 32)), lowName, value % 2 ** 32);
}

function halves(xml: string, highName: string, lowName: string): number {
  return Number(element(xml, highName) ?? 0) * 2 ** 32 + Number(element(xml, lowName));
}

/** The text cut so that every second piece is a whole element of this name. */
function around(xml: string, name: string): string[] {
  const [before, ...rest] = xml.split(`<${name}>`);
  return [
    before,
    ...rest.flatMap((piece) => {
      const end = piece.includes(`</${name}>`) ? piece.indexOf(`</${name}>`) + name.length + 3 : piece.length;
      return [`<${name}>${piece.slice(0, end)}`, piece.slice(end)];
    }),
  ];
}

function elements(xml: string, name: string): string[] {
  return around(xml, name).filter((_, index) => index % 2 === 1);
}

/** Puts other items in the place of those of a list, and counts them anew. */
function withItems(xml: string, name: string, items: readonly string[]): string {
  const pieces = around(xml, name);
  if (pieces.length === 1) return xml;
  const listed = pieces[0] + items.join(pieces.length > 3 ? pieces[2] : '') + pieces.at(-1);
  return withElement(listed, `${name}_COUNT`, items.length);
}

function unescaped(text: string): string {
  return text.replace(/&(amp|lt|gt|quot|apos);/g, (_, name: keyof typeof ENTITIES) => ENTITIES[name]);
}

function isAbsolute(point: string): boolean {
  return element(point, 'SYNC_POINT_TYPE')?.toUpperCase() === 'ABSOLUTE';
}

/** Where a sync point says that it lies. Recorders set room aside with points at 0 that stand for nothing. */
function syncFrames(point: string): number | undefined {
  const frames = halves(point, 'SYNC_POINT_HIGH', 'SYNC_POINT_LOW');
  return Number.isSafeInteger(frames) && (frames > 0 || element(point, 'SYNC_POINT_COMMENT')) ? frames : undefined;
}

/** Sync points become markers, and so move with the edits. */
export function readIxml(body: Buffer, findings: HeaderMetadata, frames: number): void {
  const xml = textOf(body);
  for (const name of ['project', 'scene', 'take', 'tape', 'note']) {
    const text = element(xml, name.toUpperCase());
    if (text) findings.broadcast[name] = unescaped(text);
  }
  const names = elements(xml, 'TRACK')
    .slice(0, MAX_CHANNELS)
    .map((track) => element(track, 'NAME') ?? '');
  if (names.some(Boolean)) findings.broadcast.trackNames = unescaped(names.join(', '));
  const timeReference = halves(xml, 'TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI', 'TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO');
  if (Number.isSafeInteger(timeReference) && timeReference >= 0) findings.timeReference ||= timeReference;

  elements(xml, 'SYNC_POINT').forEach((point, syncPoint) => {
    const position = (syncFrames(point) ?? -1) - (isAbsolute(point) ? (findings.timeReference ?? 0) : 0);
    if (position < 0 || position > frames) return;
    const name = unescaped(
      element(point, 'SYNC_POINT_COMMENT') ?? element(point, 'SYNC_POINT_FUNCTION') ?? 'Sync point',
    );
    const length = Math.max(0, Math.round(Number(element(point, 'SYNC_POINT_EVENT_DURATION'))) || 0);
    findings.annotate({ position, frames: length, name }, { syncPoint });
  });
}

/** Each point lies where its marker now does. One whose marker has gone is dropped, unless it is a time of day. */
function movedSyncPoints(xml: string, { metadata, markers = [] }: Extras, excerpt: Excerpt, scale: number): string {
  const moved = new Map(markers.map((marker) => [chapterOf(metadata, marker).syncPoint, marker]));
  const points = elements(xml, 'SYNC_POINT').flatMap((point, index) => {
    const [frames, marker] = [syncFrames(point), moved.get(index)];
    const placed = (at: number, length: number): string[] => [
      withElement(
        withHalves(point, 'SYNC_POINT_HIGH', 'SYNC_POINT_LOW', Math.round(at)),
        'SYNC_POINT_EVENT_DURATION',
        Math.round(length),
      ),
    ];
    if (frames === undefined) return [point];
    const length = scale * (Number(element(point, 'SYNC_POINT_EVENT_DURATION')) || 0);
    if (marker)
      return placed(
        marker.position + (isAbsolute(point) ? (metadata?.timeReference ?? 0) : 0),
        length && marker.frames,
      );
    return isAbsolute(point) || excerpt.untouched ? placed(scale * frames, length) : [];
  });
  return withItems(xml, 'SYNC_POINT', points);
}

/** The tracks that are in the excerpt, each at its new place. Channels that have been mixed are no track. */
function routedTracks(xml: string, { routing = [] }: Excerpt): string {
  const tracks = elements(xml, 'TRACK');
  const routed = routing.flatMap((from, to) => {
    const track = tracks.find((text, index) => Number(element(text, 'INTERLEAVE_INDEX') ?? index + 1) === from + 1);
    return track ? [withElement(track, 'INTERLEAVE_INDEX', to + 1)] : [];
  });
  if (routed.length > 0) return withItems(xml, 'TRACK', routed);
  return around(xml, 'TRACK_LIST')
    .filter((_, index) => index % 2 === 0)
    .join('');
}

/** The chunk as it is true of an excerpt. The time reference in `extras` is already that of the excerpt. */
export function updatedIxml(body: Buffer, extras: Extras, excerpt: Excerpt, sameChannels: boolean): Buffer {
  const { sampleRate, bits, untouched } = excerpt;
  const timeReference = extras.metadata?.timeReference;
  let xml = body.toString('latin1');
  const ownRate = Number(element(xml, 'FILE_SAMPLE_RATE')) || sampleRate;
  if (ownRate !== sampleRate) xml = withElement(xml, '(?:FILE|TIMESTAMP)_SAMPLE_RATE', sampleRate);
  if (bits) xml = withElement(xml, 'AUDIO_BIT_DEPTH', bits);
  if (timeReference !== undefined) {
    xml = withHalves(xml, 'TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI', 'TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO', timeReference);
    xml = withHalves(xml, 'BWF_TIME_REFERENCE_HIGH', 'BWF_TIME_REFERENCE_LOW', timeReference);
  }
  if (!sameChannels) xml = routedTracks(xml, excerpt);
  if (!untouched) xml = xml.replace(LOUDNESS, '');
  return Buffer.from(movedSyncPoints(xml, extras, excerpt, sampleRate / ownRate), 'latin1');
}
