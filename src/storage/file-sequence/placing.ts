// Lays the files of a sequence on one track.

import { sep } from 'node:path';
import { DAY_SECONDS } from '../../formats/index.ts';
import { type Clip, endOfItem, type Marker } from '../../project/index.ts';
import { inRow, resampled, type Sequence, sequenceOf, slice } from '../../sequence/index.ts';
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

/** Members of another rate that are converted as one, so that their joins stay smooth. */
interface Run {
  /** That of the last of them. */
  readonly source: SourceFile;
  readonly sampleRate: number;
  readonly audio: Sequence;
  readonly firstClip: number;
}

/** Makes the clips of members. */
export class Placer {
  /** The names of those that sound together with the one before. */
  readonly overlapping: string[] = [];

  /** With an `origin`, each member lies at its time after that one's. */
  constructor(
    readonly sampleRate: number,
    readonly channels: number,
    private readonly origin?: Member,
  ) {}

  /** The clips of members that come after audio which ends at `end`. */
  clipsAfter(members: readonly Member[], end: number): Clip[] {
    const clips: Clip[] = [];
    let run: Run | undefined;
    for (const member of members) {
      const { sampleRate, channels } = member.source.file;
      const position = this.positionOf(member, end);
      const goesOn = run?.sampleRate === sampleRate && run.audio.channels === channels;
      // The parts of a joined source stay together over gaps too, or each would be a source to scan and to cache.
      if (run && !(goesOn && (position === end || run.source === member.source))) {
        this.convert(run, clips);
        run = undefined;
      }
      const clip = this.clipAt(member, position);
      if (sampleRate !== this.sampleRate) {
        const before = run?.audio.root;
        const audio = run ? inRow(run.audio, clip.sequence) : clip.sequence;
        const converted = (frames = 0): number => Math.round(frames * (this.sampleRate / sampleRate));
        run = { source: member.source, sampleRate, audio, firstClip: run?.firstClip ?? clips.length };
        clips.push({ ...clip, frames: converted(audio.root?.frames) - converted(before?.frames) });
      } else {
        clips.push(clip);
      }
      end = Math.max(end, endOfItem(clips[clips.length - 1]));
    }
    if (run) this.convert(run, clips);
    return clips;
  }

  /** The clip of a member at its own rate. */
  clipAt({ name, source: { file }, startFrame, frames }: Member, position: number): Clip {
    const sequence = slice(sequenceOf(file), startFrame, startFrame + frames);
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

  private positionOf(member: Member, end: number): number {
    const due = this.origin ? Math.round(secondsBetween(this.origin, member) * this.sampleRate) : end;
    const overlaps = end - due > CLOCK_SLACK_SECONDS * this.sampleRate;
    if (overlaps) this.overlapping.push(member.name);
    return overlaps ? Math.max(0, due) : Math.max(due, end);
  }

  /** Gives the last clips, which have their lengths already, their shares of a run. */
  private convert({ audio, sampleRate, firstClip }: Run, clips: Clip[]): void {
    const whole = resampled(audio, sampleRate, this.sampleRate);
    for (let at = firstClip, from = 0; at < clips.length; from += clips[at++].frames)
      clips[at] = { ...clips[at], sequence: slice(whole, from, from + clips[at].frames) };
  }
}
