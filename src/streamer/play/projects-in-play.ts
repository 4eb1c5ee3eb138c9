import {
  isAudible,
  isLive,
  newTrack,
  type Project,
  projectChannels,
  projectFrames,
  type Track,
} from '../../project/index.ts';
import type { Retainer } from '../../undo/index.ts';
import type { Beep } from './beeper.ts';
import { ComputingAhead } from './computing-ahead.ts';
import type { Programme } from './messages.ts';
import type { Playable } from './playable.ts';
import { forThread, hasEffects, isSameAudio } from './playable.ts';
import type { Server, Servers } from './servers.ts';

/** What to play of a project, and how. */
export interface Cue {
  readonly from: number;
  /** Without it, the end of the project, wherever edits move that. */
  readonly to?: number;
  /** Where in the range to begin. */
  readonly start?: number;
  /** How often the range is played. Infinity is a loop. */
  readonly laps?: number;
  /** Below 0 it is backwards. */
  readonly speed?: number;
  readonly keepPitch?: boolean;
  /** The one channel of one track that is heard. */
  readonly solo?: { readonly track: number; readonly channel: number };
  /** By rising frame. */
  readonly beeps?: readonly Beep[];
}

interface Sent {
  readonly project: Project;
  readonly sources: readonly { readonly id: number; readonly audio: SentAudio }[];
}

interface SentAudio extends Playable {
  readonly id: number;
  readonly server: Server;
  readonly isComputed: boolean;
  readers: number;
}

export function heardTracks(project: Project, { solo }: Cue): Track[] {
  if (solo) return project.tracks.slice(solo.track, solo.track + 1);
  return project.tracks.filter((track) => track.clips && isAudible(project, track));
}

/** A master chain needs the sum, so the I/O server mixes all tracks into one stream. */
function isMixedFirst({ chain }: Project, { solo }: Cue): boolean {
  return isLive(chain) && !solo;
}

export function playablesOf(project: Project, cue: Cue): Playable[] {
  const { sampleRate } = project;
  if (isMixedFirst(project, cue))
    return [{ clips: undefined, channels: projectChannels(project), sampleRate, mix: project }];
  return heardTracks(project, cue).map(({ clips, channels, chain }) => ({ clips, channels, chain, sampleRate }));
}

/** The projects that playback's threads may still be reading. Their blocks must stay, and a server must know them. */
export class ProjectsInPlay {
  readonly ahead = new ComputingAhead();
  revision = 0;
  private lastId = 0;
  private readonly revisions = new Map<number, Sent>();
  private readonly sent = new Set<SentAudio>();

  constructor(
    private readonly retainer: Retainer<Project>,
    private readonly servers: Servers,
  ) {}

  add(project: Project, cue: Cue): Programme {
    const { from, to = Number.POSITIVE_INFINITY, laps = 1, speed = 1, keepPitch = false } = cue;
    const frames = projectFrames(project);
    const course = { from, to: Math.min(to, frames), laps, backwards: speed < 0 };
    const heard = isMixedFirst(project, cue) ? [newTrack('', projectChannels(project))] : heardTracks(project, cue);
    const playables = playablesOf(project, cue);
    this.ahead.keepOnlyFor(playables);
    const busy: Server[] = [];
    const sources = playables.map((playable) => {
      const [id, audio] = [++this.lastId, this.send({ ...playable, ahead: this.ahead.of(playable) }, busy)];
      if (audio.isComputed) busy.push(audio.server);
      audio.server.post({ type: 'source', id, reads: { audioId: audio.id, course } });
      return { id, audio };
    });
    this.retainer.retain(project);
    this.revisions.set(++this.revision, { project, sources });
    return {
      revision: this.revision,
      sampleRate: project.sampleRate,
      channels: projectChannels(project),
      channelMask: project.channelMask,
      tracks: heard.map(({ channels, envelope, gain, pan }, index) => {
        const { id, audio } = sources[index];
        return { source: id, pool: audio.server.pool, channels, envelope, gain, pan, soloChannel: cue.solo?.channel };
      }),
      course,
      projectFrames: frames,
      speed: Math.abs(speed),
      keepPitch,
      beeps: cue.beeps,
    };
  }

  releaseBefore(oldestRevision: number): void {
    for (const [revision, { project, sources }] of this.revisions) {
      if (revision >= oldestRevision) break;
      this.revisions.delete(revision);
      this.retainer.release(project);
      for (const { id, audio } of sources) {
        audio.server.post({ type: 'source', id });
        if (--audio.readers > 0) continue;
        this.sent.delete(audio);
        audio.server.post({ type: 'audio', id: audio.id });
      }
    }
  }

  /** Copying thousands of clips to a thread takes time, so a track that an edit or a seek leaves alone is not sent again. */
  private send(playable: Playable, busy: readonly Server[]): SentAudio {
    let audio = [...this.sent].find((known) => isSameAudio(known, playable) && known.ahead === playable.ahead);
    if (!audio) {
      const isComputed = hasEffects(playable);
      const server = isComputed ? this.servers.freest(busy) : this.servers.first();
      audio = { ...playable, id: ++this.lastId, server, isComputed, readers: 0 };
      this.sent.add(audio);
      server.post({ type: 'audio', id: audio.id, audio: forThread(playable) });
    }
    audio.readers++;
    return audio;
  }
}
