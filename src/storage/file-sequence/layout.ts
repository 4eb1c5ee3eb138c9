// Lays the files of a sequence on one track.

import { sep } from 'node:path';
import { DAY_SECONDS } from '../../formats/index.ts';
import type { Clip, Marker } from '../../project/index.ts';
import { resampled, type Sequence, sequenceOf, slice } from '../../sequence/index.ts';
import type { SourceFile } from '../sources/source-file.ts';
import type { Member } from './members.ts';

/** A name gives whole seconds, and clocks drift. A file that seems to start this little too early follows on instead. */
const CLOCK_SLACK_SECONDS = 2;

/** Members that have a time, in its order, each with a day. Without a date, a time before the last is a day later. */
export function byClock(members: readonly Member[]): Member[] {
  let day = members.find(({ start }) => start?.day !== undefined)?.start?.day ?? 0;
  let last = 0;
  const dated = members.flatMap((member) => {
    if (!member.start) return [];
    const { seconds } = member.start;
    day = member.start.day ?? day + Number(seconds < last - DAY_SECONDS / 2);
    last = seconds;
    return member.start.day === undefined ? { ...member, start: { seconds, day } } : member;
  });
  return dated.sort((a, b) => secondsBetween(b, a));
}

export function secondsBetween({ start: from }: Member, { start: to }: Member): number {
  return from && to ? ((to.day ?? 0) - (from.day ?? 0)) * DAY_SECONDS + to.seconds - from.seconds : 0;
}

/** Makes the clips of members in turn. */
export class Layout {
  /** The names of those that sound together with the one before. */
  readonly overlapping: string[] = [];
  private readonly converted = new Map<SourceFile, { frames: number; whole: Sequence }>();

  /** With an `origin`, each member lies at its time after that one's. */
  constructor(
    readonly sampleRate: number,
    readonly channels: number,
    private readonly origin?: Member,
  ) {}

  /** The clip of a member that comes after audio which ends at `end`. */
  clipAfter(member: Member, end: number): Clip {
    const due = this.origin ? Math.round(secondsBetween(this.origin, member) * this.sampleRate) : end;
    const overlaps = end - due > CLOCK_SLACK_SECONDS * this.sampleRate;
    if (overlaps) this.overlapping.push(member.name);
    return this.clipAt(member, overlaps ? Math.max(0, due) : Math.max(due, end));
  }

  clipAt({ name, source, startFrame, frames }: Member, position: number): Clip {
    const { file } = source;
    const ratio = this.sampleRate / file.sampleRate;
    const sequence = slice(
      this.wholeOf(source),
      Math.round(startFrame * ratio),
      Math.round((startFrame + frames) * ratio),
    );
    const clip = {
      name: name.slice(name.lastIndexOf(sep) + 1),
      sequence,
      offset: 0,
      frames: sequence.root?.frames ?? 0,
      position,
    };
    if (file.channels === this.channels) return clip;
    // Mono is heard on both sides, as it is on a track of its own.
    const routing = Array.from({ length: this.channels }, (_, at) => (at < file.channels ? at : at === 1 ? 0 : -1));
    return { ...clip, routing };
  }

  markersOf({ markers = [], source }: Member, position: number): Marker[] {
    const converted = (frame: number): number => Math.round((frame * this.sampleRate) / source.file.sampleRate);
    return markers.map((marker) => ({
      name: marker.name,
      position: position + converted(marker.position),
      frames: converted(marker.position + marker.frames) - converted(marker.position),
    }));
  }

  /** A joined source is converted as one, so that the joins between its parts stay smooth. */
  private wholeOf(source: SourceFile): Sequence {
    const { file } = source;
    let known = this.converted.get(source);
    if (known?.frames !== file.frames) {
      known = { frames: file.frames, whole: resampled(sequenceOf(file), file.sampleRate, this.sampleRate) };
      this.converted.set(source, known);
    }
    return known.whole;
  }
}
