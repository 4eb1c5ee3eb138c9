// Brings what a recording says of itself up to date for a new file, and drops what cannot be.

import type { Extras } from '../extras.ts';
import { updatedBext, withBextFields } from '../field/bext.ts';
import type { Excerpt } from '../field/excerpt.ts';
import { timeExpansionOf, updatedGuano, updatedWamd } from '../field/guano.ts';
import { updatedIxml } from '../field/ixml.ts';
import { DAY_SECONDS, daysLater, timeText, withLaterAudioMothStamp } from '../field/stamps.ts';
import type { CarriedChunk, Metadata } from '../metadata.ts';
import { chunkNamed, joinedText, valuesOf } from '../metadata.ts';
import { CUE_SHEET_TAG } from '../tags/cue-sheet-block.ts';

/** Chunks that describe the channels. */
const PER_CHANNEL = /^(chna|axml|dbmd|CHAN)$/;
/** ID3 frames that hold times, and those that hold levels. */
const TIMED_FRAME = /^(SYLT|ETCO|SYTC)$/;
const LEVEL_FRAME = /^(RVAD|RVA2|RGAD)$/;
const LEVEL_TAG = /^(replaygain_|r128_|mp3gain_|itunnorm$)/;

function bodyOf({ base64 }: CarriedChunk): Buffer {
  return Buffer.from(base64, 'base64');
}

function withChunk(chunks: readonly CarriedChunk[], id: string, change: (body: Buffer) => Buffer): CarriedChunk[] {
  return chunks.map((chunk) =>
    chunk.id === id ? { ...chunk, base64: change(bodyOf(chunk)).toString('base64') } : chunk,
  );
}

/** Moves the time reference, which already counts in the excerpt's frames. bext holds it, and a date that changes with it. */
function retimed(metadata: Metadata, { offsetSeconds, sampleRate }: Excerpt): Metadata {
  const { timeReference: before, chunks = [] } = metadata;
  if (before === undefined) return metadata;
  const dayFrames = DAY_SECONDS * sampleRate;
  const start = Math.round(before + (offsetSeconds / timeExpansionOf(metadata)) * sampleRate);
  const days = Math.floor(start / dayFrames) - Math.floor(before / dayFrames);
  const timeReference = start - days * dayFrames;
  const date = metadata.date && daysLater(metadata.date, days);
  const origination = date ? { originationDate: date, originationTime: timeText(timeReference / sampleRate) } : {};
  const bext = chunkNamed(metadata, 'bext');
  if (bext) {
    const fields = days !== 0 || date !== metadata.broadcast?.originationDate?.replace(/\D/g, '-') ? origination : {};
    return {
      ...metadata,
      timeReference,
      date,
      chunks: withChunk(chunks, 'bext', (body) => withBextFields(fields, timeReference, body)),
    };
  }
  const added = {
    home: 'wav',
    id: 'bext',
    base64: withBextFields(origination, timeReference).toString('base64'),
  } as const;
  return { ...metadata, timeReference, date, chunks: [added, ...chunks] };
}

function updatedTags(metadata: Metadata, { offsetSeconds, frames, sampleRate }: Excerpt): Metadata {
  const { comment, TLEN } = metadata.tags;
  const values = valuesOf(metadata, 'comment').map((value) => ({
    ...value,
    text: withLaterAudioMothStamp(value.text, offsetSeconds),
  }));
  return {
    ...metadata,
    tags: {
      ...metadata.tags,
      ...(comment && { comment: joinedText(values) }),
      ...(TLEN && { TLEN: `${Math.round((1000 * frames) / sampleRate)}` }),
    },
    tagValues: { ...metadata.tagValues, comment: values },
  };
}

/** Takes out what held only for the audio as it was, and says what that is. */
function withoutStale(metadata: Metadata, excerpt: Excerpt, sameChannels: boolean): [Metadata, string[]] {
  const { offsetSeconds, frames, sampleRate, untouched } = excerpt;
  const sameTime =
    untouched || (offsetSeconds === 0 && Math.abs(frames / sampleRate - (metadata.recorded?.seconds ?? 0)) < 1e-3);
  const lost = new Set<string>();
  const whyStale = (name: string): string | undefined => {
    if (!untouched && (LEVEL_TAG.test(name) || LEVEL_FRAME.test(name))) return 'the old ReplayGain levels';
    if (!sameTime && TIMED_FRAME.test(name)) return 'the old timed lyrics and events';
    if (!sameTime && name === CUE_SHEET_TAG) return 'the old cuesheet tag';
    return !sameChannels && PER_CHANNEL.test(name) ? `the old channels' ${name} chunk` : undefined;
  };
  const holds = (name: string): boolean => {
    const why = whyStale(name);
    if (why) lost.add(why);
    return !why;
  };
  const tags = Object.fromEntries(Object.entries(metadata.tags).filter(([name]) => holds(name)));
  return [{ ...metadata, tags, chunks: metadata.chunks?.filter(({ id }) => holds(id)) }, [...lost]];
}

/** The markers are already where they lie in the excerpt, and the time reference counts in its frames. */
export function updatedExtras({ markers, metadata: old }: Extras, excerpt: Excerpt): Extras {
  if (!old) return { markers };
  const { routing, channels, offsetSeconds } = excerpt;
  const sameChannels =
    routing?.every((from, to) => from === to) === true && channels === (old.recorded?.channels ?? channels);
  const [metadata, stale] = withoutStale(updatedTags(retimed(old, excerpt), excerpt), excerpt, sameChannels);
  const changes: Record<string, (body: Buffer) => Buffer> = {
    bext: (body) => updatedBext(body, excerpt, sameChannels),
    iXML: (body) => updatedIxml(body, { markers, metadata }, excerpt, sameChannels),
    guan: (body) => updatedGuano(body, excerpt, timeExpansionOf(old)),
    wamd: (body) => updatedWamd(body, offsetSeconds / timeExpansionOf(old)),
  };
  const chunks = Object.entries(changes).reduce(
    (all, [id, change]) => withChunk(all, id, change),
    metadata.chunks ?? [],
  );
  return { markers, metadata: { ...metadata, chunks }, stale };
}
