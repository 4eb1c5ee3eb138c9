import type { Editor } from '../../editor/index.ts';
import {
  choice,
  columnOf,
  count,
  duration,
  fittingZoom,
  integer,
  onOff,
  placing,
  stepFrames,
  type View,
  zoomLadder,
} from '../../editor/index.ts';
import { Failure } from '../../system/index.ts';
import { command, type Family, optional, required } from '../language/command.ts';
import { SPECTROGRAM } from './spectrogram.ts';

const MOST_VERTICAL_ZOOM = 2 ** 16;

/** Changes how the project is shown. */
export function look(editor: Editor, changes: Partial<View>): void {
  editor.move({ view: { ...editor.place.view, ...changes } });
}

/** Zooms, with `frame` at a share of the width. Past the whole project, the view shows just that. */
function zoomTo(editor: Editor, wanted: number, frame: number, share: number): string {
  const { frames, columns, project, words } = editor;
  if (wanted >= fittingZoom(frames, columns, project.sampleRate)) {
    look(editor, { framesPerColumn: 0, from: 0 });
    return `Showing all ${words.length(frames)}`;
  }
  const view = placing(editor.place.view, { firstColumn: 0, columns, framesPerColumn: wanted }, frame, share);
  look(editor, { ...view, framesPerColumn: wanted });
  return `Showing ${words.length(Math.round(wanted * columns))}, ${words.length(stepFrames(editor))} a step`;
}

/** Zooms along the ladder about the cursor, which stays in its column unless that is at the very edge. */
function zoomBy(editor: Editor, rungs: number): string {
  const { window, here } = editor;
  const ladder = zoomLadder(editor.project.sampleRate);
  const closer = ladder.filter((zoom) => zoom < window.framesPerColumn / 1.2);
  const wider = ladder.filter((zoom) => zoom > window.framesPerColumn * 1.2);
  const zoom = rungs < 0 ? closer[Math.max(0, closer.length + rungs)] : wider[Math.min(wider.length, rungs) - 1];
  if (zoom === undefined) throw new Failure('Already at single samples');
  const share = (columnOf(here, window.framesPerColumn) - window.firstColumn) / (window.columns - 1);
  return zoomTo(editor, zoom, here, share < 0.1 || share > 0.9 ? 0.5 : share);
}

function zoomVertically(editor: Editor, doublings: number): string {
  const verticalZoom = Math.max(0.25, Math.min(MOST_VERTICAL_ZOOM, editor.place.view.verticalZoom * 2 ** doublings));
  look(editor, { verticalZoom });
  return `Vertical zoom ${verticalZoom}x, ${editor.words.level(1 / verticalZoom)} at the top`;
}

const steps = optional(integer(1, 1000), 'a number of steps', '1');

export const view: Family = {
  name: 'View',
  commands: [
    command({
      name: 'zoom in',
      help: 'Show less time, in more detail',
      params: { steps },
      run: (editor, { steps }) => zoomBy(editor, -steps),
    }),
    command({
      name: 'zoom out',
      help: 'Show more time',
      params: { steps },
      run: (editor, { steps }) => zoomBy(editor, steps),
    }),
    command({
      name: 'zoom fit',
      help: 'Show the whole project',
      run: (editor) => zoomTo(editor, Number.POSITIVE_INFINITY, 0, 0),
    }),
    command({
      name: 'zoom selection',
      help: 'Fill the screen with the selection',
      run(editor) {
        const { from, to } = editor.needRange();
        const zoom = fittingZoom((to - from) * 1.1, editor.columns, editor.project.sampleRate);
        return zoomTo(editor, zoom, Math.round((from + to) / 2), 0.5);
      },
    }),
    command({
      name: 'zoom',
      help: 'Show a length of time around the cursor',
      params: { length: required(duration, 'a length') },
      run: (editor, { length }) =>
        zoomTo(editor, fittingZoom(length, editor.columns + 1, editor.project.sampleRate), editor.here, 0.5),
    }),
    command({
      name: 'zoom taller',
      help: 'Enlarge the waveform upwards',
      params: { steps },
      run: (editor, { steps }) => zoomVertically(editor, steps),
    }),
    command({
      name: 'zoom shorter',
      help: 'Shrink the waveform downwards',
      params: { steps },
      run: (editor, { steps }) => zoomVertically(editor, -steps),
    }),
    command({
      name: 'scale',
      help: 'Draw levels on a linear or a decibel scale; alone, switch to the other',
      params: { scale: optional(choice(['linear', 'db']), 'a scale') },
      run(editor, { scale }) {
        look(editor, { decibels: scale ? scale === 'db' : !editor.place.view.decibels });
        return editor.place.view.decibels ? 'Decibel scale' : 'Linear scale';
      },
    }),
    ...SPECTROGRAM,
    command({
      name: 'fold',
      help: 'Draw the track as one thin lane, or open it out again',
      params: { state: optional(onOff, 'whether to fold') },
      run(editor, { state }) {
        const { view, track } = editor.place;
        const fold = state ?? !view.folded.includes(track);
        look(editor, { folded: [...view.folded.filter((other) => other !== track), ...(fold ? [track] : [])] });
        return `${fold ? 'Folded' : 'Unfolded'} ${editor.track.name}`;
      },
    }),
    command({
      name: 'fold all',
      help: 'Fold every track, or open them all out again',
      run(editor) {
        const all = editor.project.tracks.map((_, index) => index);
        const fold = all.some((index) => !editor.place.view.folded.includes(index));
        look(editor, { folded: fold ? all : [] });
        return `${fold ? 'Folded' : 'Unfolded'} ${count(all.length, 'track')}`;
      },
    }),
    command({
      name: 'channel',
      help: 'Go to a channel of the track, and scroll to it',
      params: { channel: required(integer(1), 'its number, from 1') },
      run(editor, { channel }) {
        if (channel > editor.track.channels)
          throw new Failure(`${editor.track.name} has ${count(editor.track.channels, 'channel')}, not ${channel}`);
        return toChannel(editor, channel - 1);
      },
    }),
    command({
      name: 'channel next',
      help: 'Go down a channel',
      params: { steps },
      run: (editor, { steps }) => toChannel(editor, channelOf(editor) + steps),
    }),
    command({
      name: 'channel previous',
      help: 'Go up a channel',
      params: { steps },
      run: (editor, { steps }) => toChannel(editor, channelOf(editor) - steps),
    }),
    command({
      name: 'channel solo',
      help: 'Hear only the current channel, or all again; exports are not changed',
      run(editor) {
        const soloChannel = editor.place.soloChannel === undefined ? channelOf(editor) : undefined;
        hear(editor, soloChannel);
        return soloChannel === undefined ? 'Hearing all channels' : `Hearing only channel ${soloChannel + 1}`;
      },
    }),
  ],
};

function channelOf({ place, track }: Editor): number {
  return Math.min(Math.floor(place.view.channel), track.channels - 1);
}

function hear(editor: Editor, soloChannel: number | undefined): void {
  editor.move({ soloChannel });
  editor.playback.edit(editor.project, []);
}

function toChannel(editor: Editor, wanted: number): string {
  const channel = Math.max(0, Math.min(editor.track.channels - 1, wanted));
  const soloing = editor.place.soloChannel !== undefined;
  look(editor, { channel });
  if (soloing) hear(editor, channel);
  return `Channel ${channel + 1} of ${editor.track.channels}${soloing ? ', solo' : ''}`;
}
