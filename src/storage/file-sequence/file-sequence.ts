// Files opened as one recording: one track, with a clip for each.

import { basename, resolve } from 'node:path';
import { type AudioFile, DAY_SECONDS, type OpenOptions, widerFormat } from '../../formats/index.ts';
import type { Timeline, Track } from '../../project/index.ts';
import {
  type Clip,
  countOf,
  endOf,
  exchanged,
  itemAt,
  itemsOf,
  newTrack,
  ownFormat,
  type Project,
  projectOf,
  spliced,
  timelineOf,
  withTrack,
} from '../../project/index.ts';
import { Failure, type Watcher } from '../../system/index.ts';
import type { SequenceOrder } from '../log/entries.ts';
import type { SourceFile } from '../sources/source-file.ts';
import { Catalogue, type Entry } from './catalogue.ts';
import { firstFew, heldMember, type Member, MOST_HELD_FILES, openMembers, shownPath } from './members.ts';
import { byClock, Placer } from './placing.ts';

export interface SequenceRequest extends OpenOptions {
  readonly paths: readonly string[];
  readonly sequence?: SequenceOrder;
  /** Every file is looked at before the sequence opens, whatever the cache says. */
  readonly script?: boolean;
  readonly uncached?: boolean;
  readonly watcher?: Watcher;
}

/** The shape that a sequence must take, when it is to join a track that is there already. */
export interface Destination {
  readonly sampleRate: number;
  readonly channels: number;
}

function projectFor([first]: readonly Member[], files: readonly AudioFile[], title: string, placer: Placer): Project {
  const { file } = first.source;
  const whole = projectOf([file]);
  const formats = files.flatMap((one) => ownFormat(one) ?? []);
  const { start } = first;
  // The track does not have the first file's name, so a time that came from that is put where the clock finds it.
  const clock = start && {
    timeReference: Math.round(start.seconds * file.sampleRate),
    date: start.day ? new Date(start.day * DAY_SECONDS * 1000).toISOString().slice(0, 10) : file.metadata?.date,
  };
  return {
    ...whole,
    format: formats.length > 0 ? formats.reduce(widerFormat) : whole.format,
    channelMask: files.find(({ channels }) => channels === placer.channels)?.channelMask ?? 0,
    tracks: [newTrack(title, placer.channels)],
    markers: undefined,
    metadata: clock ? { tags: {}, ...file.metadata, ...clock } : file.metadata,
  };
}

export class FileSequence {
  /** As the files are now, without any edit. */
  project: Project;
  readonly sources: SourceFile[];
  readonly warnings: string[] = [];
  private readonly placer: Placer;
  /** The tracks that are known to be its start. */
  private readonly heads = new WeakSet<Track>();

  static async open(request: SequenceRequest, destination?: Destination): Promise<FileSequence> {
    const { paths, sequence, script } = request;
    const catalogue = new Catalogue(paths, request);
    const entries = catalogue.read(MOST_HELD_FILES, !script);
    const { members: all, skipped, flawed } = await openMembers(catalogue, entries, request);
    const members = sequence === 'by clock' ? byClock(all) : all;
    const timeless = members.length < all.length ? all.filter(({ start }) => !start) : [];
    const kept = new Set(members.map(({ source }) => source));
    for (const source of new Set(timeless.map((member) => member.source))) if (!kept.has(source)) source.close();
    if (members.length === 0) {
      if (all.length > 0)
        throw new Failure('No file has a time of day: that takes a bext time, or a date and time in the name');
      const cause = skipped.length > 0 ? `no recording can be read. ${skipped[0]}` : 'it holds no recordings';
      throw new Failure(`${paths[0]}: ${cause}`);
    }
    const title = paths.length === 1 ? basename(resolve(paths[0])) : basename(members[0].name);
    const opened = new FileSequence(
      catalogue,
      members,
      title,
      sequence === 'by clock',
      destination,
      catalogue.wasTrusted ? entries : [],
    );
    for (const { name } of timeless) skipped.push(`Skipped ${shownPath(catalogue.root, name)}: it has no time of day`);
    opened.warnings.unshift(...firstFew(skipped, 'were skipped'), ...firstFew(flawed, 'have warnings'));
    return opened;
  }

  /** The sequence that one open recording starts. */
  static startingWith(source: SourceFile, options: OpenOptions): FileSequence {
    const { path } = source.file;
    const opened = new FileSequence(
      new Catalogue([path], options),
      [heldMember(basename(path), source)],
      basename(path),
    );
    opened.project = projectOf([source.file]);
    return opened;
  }

  /** `unchecked` are the entries that were taken from the cache on trust. */
  private constructor(
    readonly catalogue: Catalogue,
    readonly members: Member[],
    title: string,
    readonly isByClock = false,
    destination?: Destination,
    readonly unchecked: readonly Entry[] = [],
  ) {
    this.sources = [...new Set(members.map(({ source }) => source))];
    const files = this.sources.map(({ file }) => file);
    const { sampleRate } = destination ?? files[0];
    const channels = files.reduce((most, file) => Math.max(most, file.channels), destination?.channels ?? 1);
    const placer = new Placer(sampleRate, channels, isByClock ? members[0] : undefined);
    const clips = placer.clipsAfter(members, 0);
    const markers = members.flatMap((member, at) =>
      member.markers ? placer.markersOf(member, clips[at].position) : [],
    );
    this.placer = placer;
    const empty = projectFor(members, files, title, placer);
    this.project = { ...empty, markers: timelineOf(markers) };
    this.setClips(timelineOf(clips));

    const converted = members.filter(({ source }) => source.file.sampleRate !== sampleRate);
    const some = (names: readonly string[]): string =>
      shownPath(catalogue.root, names[0]) + (names.length > 1 ? ` and ${names.length - 1} more` : '');
    if (converted.length > 0)
      this.warnings.push(`${some(converted.map(({ name }) => name))}: converted to ${sampleRate} Hz`);
    if (placer.overlapping.length > 0)
      this.warnings.push(`${some(placer.overlapping)}: starts before the file before it ends, so both are heard there`);
  }

  get last(): Member {
    return this.members[this.members.length - 1];
  }

  /** Gives the last file another length. */
  lengthen(frames: number): void {
    const { clips } = this.project.tracks[0];
    const index = countOf(clips) - 1;
    this.members[this.members.length - 1] = { ...this.last, frames };
    if (this.endsConverted) this.placeAll();
    else
      this.setClips(
        spliced(clips, index, index + 1, [this.placer.clipAt(this.last, itemAt(clips, index)?.position ?? 0)]),
      );
  }

  add(member: Member): void {
    const { clips } = this.project.tracks[0];
    this.members.push(member);
    if (!this.sources.includes(member.source)) this.sources.push(member.source);
    if (this.endsConverted) this.placeAll();
    else this.setClips(exchanged(clips, [], this.placer.clipsAfter([member], endOf(clips))));
  }

  /** Whether a project is these files, or the first of them, with nothing changed but markers. */
  startsAs({ tracks }: Project): boolean {
    const [own] = this.project.tracks;
    if (tracks.length !== 1) return false;
    if (this.heads.has(tracks[0])) return true;
    const theirs = itemsOf(tracks[0].clips);
    const ours = itemsOf(own.clips, 0, theirs.length);
    const isHead = theirs.every(({ name, position, offset, frames }, index) => {
      const clip = ours[index];
      const fits = index === theirs.length - 1 ? frames <= clip?.frames : frames === clip?.frames;
      return fits && offset === 0 && name === clip.name && position === clip.position;
    });
    if (isHead) this.heads.add(tracks[0]);
    return isHead;
  }

  close(): void {
    for (const source of this.sources) source.close();
  }

  /** Whether the last file has another rate, and so is converted together with those before it. */
  private get endsConverted(): boolean {
    return this.last.source.file.sampleRate !== this.placer.sampleRate;
  }

  private placeAll(): void {
    this.setClips(timelineOf(this.placer.clipsAfter(this.members, 0)));
  }

  private setClips(clips: Timeline<Clip>): void {
    this.project = withTrack(this.project, 0, { clips });
    this.heads.add(this.project.tracks[0]);
  }
}
