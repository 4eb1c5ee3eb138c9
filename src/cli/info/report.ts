import type { Stats } from 'node:fs';
import type { Loudness } from '../../dsp/measure/index.ts';
import type { AudioFacts } from '../../formats/index.ts';
import type { ChannelStats } from '../../peaks/whole-file/index.ts';

/** All that `info` says of one file. With --json it is printed as it is. */
export interface Report {
  readonly path: string;
  readonly container: string;
  readonly format: string;
  readonly sampleRate: number;
  readonly channels: number;
  readonly frames: number;
  /** In seconds. */
  readonly duration: number;
  /** The length is the header's, and decoding may give a little more or less. */
  readonly estimated?: true;
  readonly bytes: number;
  /** As ISO 8601. */
  readonly modified: string;
  readonly markers: readonly { start: number; end: number; name: string }[];
  readonly metadata: {
    readonly tags?: Readonly<Record<string, string>>;
    readonly broadcast?: Readonly<Record<string, string>>;
    readonly guano?: Readonly<Record<string, string>>;
    readonly date?: string;
    readonly timeReference?: number;
  };
  readonly warnings: readonly string[];
  /** Present for a sequence. */
  readonly files?: readonly { name: string; start: number; end: number }[];
  readonly stats?: readonly ChannelStats[];
  readonly loudness?: Loudness;
}

export function reportOf(facts: AudioFacts, { size, mtime }: Pick<Stats, 'size' | 'mtime'>): Report {
  const { path, container, format, sampleRate, channels, frames, markers = [], metadata, warnings } = facts;
  const { tags, broadcast, guano, date, timeReference } = metadata ?? {};
  return {
    ...{ path, container, format, sampleRate, channels, frames, duration: frames / sampleRate },
    estimated: facts.estimated,
    bytes: size,
    modified: mtime.toISOString(),
    markers: markers.map(({ position, frames, name }) => ({ start: position, end: position + frames, name })),
    metadata: { tags, broadcast, guano, date, timeReference },
    warnings,
  };
}
