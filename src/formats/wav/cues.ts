import { chunkOf, type Dialect, IFF, innerChunks, LARGEST_SIZE, numberAt, packed, RIFF } from '../chunks/dialect.ts';
import { type HeaderMetadata, textOf } from '../header-metadata.ts';
import type { FileMarker } from '../metadata.ts';

const CUE_BYTES = 24;
const LOOP_BYTES = 24;
const SAMPLER_HEAD_BYTES = 36;

/** The bodies of the chunks that together make a WAV file's markers. They are tied by cue ids. */
export interface CueChunks {
  readonly cueLists: Buffer[];
  /** Little-endian, whatever the container. */
  sampler?: Buffer;
  readonly labelLists: Buffer[];
}

/** Records of one size from `at` on: as many as are declared and are there. */
function records(body: Buffer, at: number, sizeBytes: number, declared: number): Buffer[] {
  const length = Math.min(declared, Math.floor((body.length - at) / sizeBytes));
  return Array.from({ length }, (_, i) => body.subarray(at + i * sizeBytes, at + (i + 1) * sizeBytes));
}

function loopsOf(sampler: Buffer | undefined): Buffer[] {
  if (!sampler || sampler.length < SAMPLER_HEAD_BYTES) return [];
  return records(sampler, SAMPLER_HEAD_BYTES, LOOP_BYTES, numberAt(RIFF, sampler, 28));
}

export function readCues(
  dialect: Dialect,
  { cueLists, sampler, labelLists }: CueChunks,
  findings: HeaderMetadata,
): void {
  const names = new Map<number, string>();
  const lengths = new Map<number, number>();
  for (const { id, body } of labelLists.flatMap((list) => [...innerChunks(dialect, list)])) {
    if (body.length < (id === 'ltxt' ? 8 : 4)) continue;
    const [cueId, text] = [numberAt(dialect, body, 0), textOf(body.subarray(id === 'ltxt' ? 20 : 4))];
    if (id === 'ltxt') lengths.set(cueId, numberAt(dialect, body, 4));
    if (text && (id === 'labl' || !names.has(cueId))) names.set(cueId, text);
  }

  const loops = new Set<string>();
  loopsOf(sampler).forEach((loop, index) => {
    const [cueId, position, last] = [0, 8, 12].map((at) => numberAt(RIFF, loop, at));
    const name = names.get(cueId) ?? `Loop ${index + 1}`;
    findings.loopNames.push(name);
    if (last <= position) return;
    loops.add(`${cueId} ${position}`);
    findings.mark({ position, frames: lengths.get(cueId) ?? last - position + 1, name });
  });

  const points = cueLists.flatMap((cue) =>
    cue.length < 4 ? [] : records(cue, 4, CUE_BYTES, numberAt(dialect, cue, 0)),
  );
  // Recorders set room aside for cues, and some count the empty records too.
  for (const point of points.filter((record) => record.some(Boolean))) {
    // Some writers fill in only the position in the play order, and leave the sample offset at 0.
    const [cueId, position] = [
      numberAt(dialect, point, 0),
      numberAt(dialect, point, 20) || numberAt(dialect, point, 4),
    ];
    if (loops.has(`${cueId} ${position}`)) continue;
    findings.mark({ position, frames: lengths.get(cueId) ?? 0, name: names.get(cueId) ?? '' });
  }
}

/** Whether a cue's 32 bits reach a marker. */
export function fitsCue({ position, frames }: FileMarker): boolean {
  return position + frames <= LARGEST_SIZE;
}

/** A `cue ` chunk and its list of labels and lengths. A marker's cue id is its index plus one. */
export function cueChunks(dialect: Dialect, markers: readonly FileMarker[]): Buffer[] {
  if (markers.length === 0) return [];
  const inner = dialect.bigEndian ? IFF : RIFF;
  const points = markers.flatMap(({ position }, index) => [
    packed(inner, [4, index + 1], [4, position]),
    Buffer.from('data'),
    packed(inner, [4, 0], [4, 0], [4, position]),
  ]);
  // Labels go first, because some readers stop at the first entry of another kind.
  const labels = markers.flatMap(({ name }, index) =>
    name ? [chunkOf(inner, 'labl', Buffer.concat([packed(inner, [4, index + 1]), Buffer.from(`${name}\0`)]))] : [],
  );
  const lengths = markers.flatMap(({ frames }, index) => {
    const body = Buffer.concat([packed(inner, [4, index + 1], [4, frames]), Buffer.from('rgn '), Buffer.alloc(8)]);
    return frames > 0 ? [chunkOf(inner, 'ltxt', body)] : [];
  });
  const list = [...labels, ...lengths];
  return [
    chunkOf(dialect, 'cue ', Buffer.concat([packed(inner, [4, markers.length]), ...points])),
    ...(list.length > 0 ? [chunkOf(dialect, 'LIST', Buffer.concat([Buffer.from('adtl'), ...list]))] : []),
  ];
}

/** A `smpl` chunk whose loops lie where their markers now do. A loop whose marker has gone is dropped. */
export function movedSampler(
  sampler: Buffer,
  loopNames: readonly string[],
  markers: readonly FileMarker[],
  sampleRate: number,
): Buffer {
  if (sampler.length < SAMPLER_HEAD_BYTES) return sampler;
  const before = loopsOf(sampler);
  const ranges = new Map<string, number[]>();
  markers.forEach(({ name, frames }, index) => {
    if (frames > 0) ranges.set(name, [...(ranges.get(name) ?? []).slice(0, before.length), index]);
  });
  const loops = before.flatMap((loop, loopIndex) => {
    const index = ranges.get(loopNames[loopIndex])?.shift();
    if (index === undefined) return [];
    const { position, frames } = markers[index];
    const [id, bounds] = [packed(RIFF, [4, index + 1]), packed(RIFF, [4, position], [4, position + frames - 1])];
    return [Buffer.concat([id, loop.subarray(4, 8), bounds, loop.subarray(16)])];
  });
  const head = Buffer.from(sampler.subarray(0, SAMPLER_HEAD_BYTES));
  packed(RIFF, [4, Math.floor(1e9 / sampleRate)]).copy(head, 8);
  packed(RIFF, [4, loops.length]).copy(head, 28);
  return Buffer.concat([head, ...loops, sampler.subarray(SAMPLER_HEAD_BYTES + before.length * LOOP_BYTES)]);
}

/** Turns a `smpl` chunk from the byte order of a container to little-endian, or back. */
export function reorderedSampler({ bigEndian }: Dialect, sampler: Buffer): Buffer {
  return bigEndian ? Buffer.from(sampler.subarray(0, sampler.length & ~3)).swap32() : sampler;
}
