import type { Editor } from '../../editor/index.ts';
import {
  channelsText,
  count,
  integer,
  type Outcome,
  offset,
  rowOf,
  TrackSelection,
  targetOf,
} from '../../editor/index.ts';
import {
  endOfItem,
  itemAt,
  itemsOf,
  joinChannels,
  replaceRange,
  slipChannel,
  splitChannels,
  type Track,
  touching,
  withTrack,
} from '../../project/index.ts';
import { Failure } from '../../system/index.ts';
import { command, type Family, option, required } from '../language/command.ts';

function mixOf({ gain, muted, envelope }: Track): string {
  return JSON.stringify([gain, muted, envelope.shape, itemsOf(envelope.points)]);
}

/** An effect may hear all channels together, or act on one by its number. */
function checkNoChain(tracks: readonly Track[]): void {
  const track = tracks.find(({ chain }) => chain);
  if (track)
    throw new Failure(`${track.name} has live effects. Apply or remove them first, with chain apply or chain remove`);
}

function join(editor: Editor): Outcome {
  const { project, place } = editor;
  const indices = editor.tracks.length > 1 ? editor.tracks : [place.track, place.track + 1];
  const parts = indices.map((index) => project.tracks[index]);
  if (!parts[1]) throw new Failure(`There is no track below ${editor.track.name} to join it with`);
  checkNoChain(parts);
  const track = joinChannels(parts);
  const row = rowOf(editor).flatMap((item, index) =>
    index === indices[0] ? [track] : indices.includes(index) ? [] : [item],
  );
  editor.service(TrackSelection).commit(`join of ${count(parts.length, 'track')}`, row, indices[0]);
  const differs = parts.some((part) => mixOf(part) !== mixOf(track));
  return {
    words: `Joined ${count(parts.length, 'track')} into ${track.name}, ${channelsText(track.channels)}`,
    warning: differs ? `Their gain, mute or envelope differed; all now have those of ${parts[0].name}` : undefined,
  };
}

function slip(editor: Editor, distance: number, channel: number | undefined): string {
  const { project, place, track, words } = editor;
  const target = { ...targetOf(editor), tracks: [place.track], spliceFrames: 0 };
  const first = itemAt(track.clips, 0);
  if (!first) throw new Failure(`${track.name} is empty`);
  if (distance === 0) throw new Failure('slip needs a distance other than 0');
  if (channel !== undefined && channel > track.channels) {
    throw new Failure(`${track.name} has ${count(track.channels, 'channel')}, not ${channel}`);
  }
  const lost = touching(track.clips, 0, -distance).find(([clip]) => endOfItem(clip) <= -distance);
  if (lost) throw new Failure(`That would push all of ${lost[0].name} out before the start`);
  const range = { from: 0, to: Math.max(0, -distance) };
  const edit =
    channel === undefined
      ? replaceRange(target, range, { tracks: [], frames: Math.max(0, distance) })
      : withTrack(project, place.track, slipChannel(track, channel - 1, distance));
  const what = channel === undefined ? track.name : `channel ${channel}`;
  editor.commit(`slip of ${what}`, edit, { cursor: place.cursor, selection: {} });
  const trimmed = first.position + distance < 0 ? ', its start trimmed' : '';
  return `Slipped ${what} ${words.length(Math.abs(distance))} ${distance < 0 ? 'earlier' : 'later'}${trimmed}`;
}

export const channels: Family = {
  name: 'Channels',
  commands: [
    command({
      name: 'split channels',
      help: 'Make a mono track of each channel of the track, without copying',
      run(editor) {
        const { track, place } = editor;
        if (track.channels === 1) throw new Failure(`${track.name} has only one channel`);
        checkNoChain([track]);
        const row = rowOf(editor).toSpliced(place.track, 1, ...splitChannels(track));
        editor.service(TrackSelection).commit(`split of ${track.name} into channels`, row, place.track);
        return {
          words: `Split into ${track.channels} mono tracks, now on ${editor.track.name}`,
          warning: track.channels > 2 ? 'They now mix into one another; join channels parts them again' : undefined,
        };
      },
    }),
    command({
      name: 'join channels',
      help: 'Make the selected tracks, or this one and the next, the channels of one track',
      run: join,
    }),
    command({
      name: 'slip',
      help: 'Move the whole track, or one channel of it, in time against the others',
      params: {
        distance: required(offset, 'a distance, negative for earlier'),
        channel: option(integer(1), 'only this channel, from 1'),
      },
      run: (editor, { distance, channel }) => slip(editor, distance, channel),
    }),
  ],
};
