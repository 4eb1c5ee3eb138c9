import {
  isAudible,
  isLive,
  newTrack,
  type Project,
  projectChannels,
  projectFrames,
  type Track,
  withoutWords,
} from '../../project/index.ts';
import type { Retainer } from '../../undo/index.ts';
import type { Beep } from './beeper.ts';
import type { Playable, Programme, ToServer } from './messages.ts';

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
  readers: number;
}

export function heardTracks(project: Project, { solo }: Cue): Track[] {
  if (solo) return project.tracks.slice(solo.track, solo.track + 1);
  return project.tracks.filter((track) => track.clips && isAudible(project, track));
}

/** The projects that playback's threads may still be reading. Their blocks must stay, and the server must know them. */
export class ProjectsInPlay {
  revision = 0;
  private lastId = 0;
  private readonly revisions = new Map<number, Sent>();
  private readonly sent = new Set<SentAudio>();

  constructor(
    private readonly retainer: Retainer<Project>,
    private readonly post: (message: ToServer) => void,
  ) {}

  add(project: Project, cue: Cue): Programme {
    const { from, to = Number.POSITIVE_INFINITY, laps = 1, speed = 1, keepPitch = false } = cue;
    const frames = projectFrames(project);
    const course = { from, to: Math.min(to, frames), laps, backwards: speed < 0 };
    const { sampleRate, chain } = project;
    const tracks = heardTracks(project, cue);
    const mix = isLive(chain) && !cue.solo ? { ...project, markers: undefined, metadata: undefined } : undefined;
    const heard = mix ? [newTrack('', projectChannels(project))] : tracks;
    const sources = heard.map(({ clips, channels, chain }) => ({
      id: ++this.lastId,
      audio: this.send({ clips, channels, chain, sampleRate, mix }),
    }));
    for (const { id, audio } of sources) this.post({ type: 'source', id, reads: { audioId: audio.id, course } });
    this.retainer.retain(project);
    this.revisions.set(++this.revision, { project, sources });
    return {
      revision: this.revision,
      sampleRate: project.sampleRate,
      channels: projectChannels(project),
      channelMask: project.channelMask,
      tracks: heard.map(({ channels, envelope, gain, pan }, index) => {
        return { source: sources[index].id, channels, envelope, gain, pan, soloChannel: cue.solo?.channel };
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
        this.post({ type: 'source', id });
        if (--audio.readers > 0) continue;
        this.sent.delete(audio);
        this.post({ type: 'audio', id: audio.id });
      }
    }
  }

  /** Copying thousands of clips to a thread takes time, so a track that an edit or a seek leaves alone is not sent again. */
  private send(playable: Playable): SentAudio {
    const partsOf = ({ clips, channels, chain, mix }: Playable): unknown[] => [
      clips,
      channels,
      chain,
      mix?.tracks,
      mix?.chain,
    ];
    const parts = partsOf(playable);
    let audio = [...this.sent].find((known) => partsOf(known).every((part, index) => part === parts[index]));
    if (!audio) {
      audio = { ...playable, id: ++this.lastId, readers: 0 };
      this.sent.add(audio);
      const { clips, mix } = playable;
      const bare = mix && {
        ...mix,
        tracks: mix.tracks.map((track) => ({ ...track, clips: withoutWords(track.clips) })),
      };
      this.post({ type: 'audio', id: audio.id, audio: { ...playable, clips: withoutWords(clips), mix: bare } });
    }
    audio.readers++;
    return audio;
  }
}
