import { rerouted, routingOf } from './clips.ts';
import { cutOut } from './cutting.ts';
import { type Clip, type Project, panGain, type Track, withTrack } from './project.ts';
import { itemsOf, timelineOf } from './timeline.ts';

// Channels are parted and joined by routing alone, so no audio is read or written.

function channelClips({ clips }: Track, channel: number): Clip[] {
  return itemsOf(clips)
    .map((clip) => rerouted(clip, [channel]))
    .filter((clip) => routingOf(clip)[0] >= 0);
}

/** A mono track for each channel. Those of a stereo track are panned apart, and so sound as it did. */
export function splitChannels(track: Track): Track[] {
  const stereo = track.channels === 2;
  return Array.from({ length: track.channels }, (_, channel) => ({
    ...track,
    name: `${track.name} ${stereo ? ['left', 'right'][channel] : `channel ${channel + 1}`}`,
    channels: 1,
    clips: timelineOf(channelClips(track, channel)),
    gain: track.gain * panGain(track.pan, channel),
    pan: stereo ? 2 * channel - 1 : 0,
  }));
}

function differOnlyInRouting(a: Clip, b: Clip): boolean {
  const rest = ({ name, offset, frames, position, fadeIn, fadeOut, crossfade, ramps }: Clip): string =>
    JSON.stringify([name, offset, frames, position, fadeIn, fadeOut, crossfade, ramps]);
  return (
    a.sequence.root === b.sequence.root && a.thawed === b.thawed && a.transcript === b.transcript && rest(a) === rest(b)
  );
}

/** The clips of a track made of mono rows. Rows that were edited alike share their clips, and are read once. */
function woven(rows: readonly Clip[][]): Clip[] {
  const leaders = rows.map((row) =>
    rows.findIndex(
      (other) => other.length === row.length && other.every((clip, at) => differOnlyInRouting(clip, row[at])),
    ),
  );
  return [...new Set(leaders)].flatMap((leader) =>
    rows[leader].map((clip, at) =>
      rerouted(
        { ...clip, routing: undefined },
        rows.map((row, channel) => (leaders[channel] === leader ? routingOf(row[at])[0] : -1)),
      ),
    ),
  );
}

function rowsOf(track: Track): Clip[][] {
  return Array.from({ length: track.channels }, (_, channel) => channelClips(track, channel));
}

/** One track with the channels of several, in order. It has the gain and envelope of the first, and is centred. */
export function joinChannels(tracks: readonly Track[]): Track {
  const rows = tracks.flatMap(rowsOf);
  const name = tracks[0].name.replace(/ (left|channel 1)$/, '');
  return { ...tracks[0], name, channels: rows.length, clips: timelineOf(woven(rows)), pan: 0 };
}

/** Gives a track at least so many channels. It sounds as before, and its clips keep their indices. */
export function widenTrack(project: Project, index: number, channels: number): Project {
  const track = project.tracks[index];
  if (track.channels >= channels) return project;
  const sources = Array.from({ length: channels }, (_, channel) => (track.channels === 1 && channel < 2 ? 0 : channel));
  const clips = timelineOf(itemsOf(track.clips).map((clip) => rerouted(clip, sources)));
  return withTrack(project, index, { channels, clips });
}

/** Moves one channel in time against the others. What would lie before the start is trimmed. */
export function slipChannel(track: Track, channel: number, distance: number): Track {
  const rows = rowsOf(track);
  rows[channel] = itemsOf(
    cutOut(timelineOf(rows[channel]), { from: -distance, to: Number.POSITIVE_INFINITY }, distance),
  );
  return { ...track, clips: timelineOf(woven(rows)) };
}
