// Moving a whole track in time.
import type { Edit } from './edits.ts';
import { gainAt, withPoint } from './envelope.ts';
import { type Project, type Track, withTrack } from './project.ts';
import { countBefore, itemAt, type Placed, spliced, type Timeline } from './timeline.ts';

/** What would come to lie before the start is dropped. */
function shifted<Item extends Placed>(line: Timeline<Item>, frames: number): Timeline<Item> {
  return spliced(line, 0, countBefore(line, -frames), [], frames);
}

function shiftedTrack(track: Track, frames: number): Track {
  const { clips, envelope } = track;
  const losesPoints = countBefore(envelope.points, -frames) > 0;
  const kept = losesPoints ? withPoint(envelope, { position: -frames, gain: gainAt(envelope, -frames) }) : envelope;
  return { ...track, clips: shifted(clips, frames), envelope: { ...kept, points: shifted(kept.points, frames) } };
}

/** Moves a track's clips and envelope. Where that would pass the start, all else moves later instead. */
export function shiftTrack(project: Project, index: number, frames: number): Edit {
  const track = project.tracks[index];
  const inserted = Math.max(0, -frames - (itemAt(track.clips, 0)?.position ?? 0));
  if (inserted === 0) return { project: withTrack(project, index, shiftedTrack(track, frames)), changes: [] };
  return {
    project: {
      ...project,
      headFrames: project.headFrames - inserted,
      tracks: project.tracks.map((one, at) => shiftedTrack(one, at === index ? frames + inserted : inserted)),
      markers: shifted(project.markers, inserted),
    },
    changes: [{ from: 0, to: 0, inserted }],
  };
}
