// The commands for a track's mute, solo, gain and pan.
import type { Editor } from '../../../editor/index.ts';
import { level, onOff, quantity, type ValueType } from '../../../editor/index.ts';
import { type Track, withTrack } from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Command, command, optional, required } from '../../language/command.ts';
import { decibels, steppedGain } from '../../parameters/level-steps.ts';
import { direction, steps } from '../move.ts';

const PAN_STEP = 0.1;

const pan: ValueType<number> = {
  name: 'PAN',
  choices: () => ['left', 'centre', 'right'],
  parse(typed) {
    const named = ['left', 'centre', 'right'].indexOf(typed.toLowerCase().replace('center', 'centre'));
    // The screen shows a pan as L50.
    const found = quantity(typed.replace(/^l(\d+)$/i, '-$1%').replace(/^r(\d+)$/i, '$1%'), '%|');
    const amount = named >= 0 ? named - 1 : found && found.amount / (found.unit ? 100 : 1);
    if (amount !== undefined && Math.abs(amount) <= 1) return amount + 0;
    throw new Failure(`${typed} is not a pan; it goes from -1, left, to 1, right`);
  },
};

export function panWords(amount: number): string {
  return amount === 0 ? 'centre' : `${Number((Math.abs(amount) * 100).toFixed(1))}% ${amount < 0 ? 'left' : 'right'}`;
}

/** Changes how the current track is mixed or called. The clips are as they were, so they stay selected. */
export function changeTrack(editor: Editor, label: string, changes: Partial<Track>): void {
  const { project, place, track } = editor;
  editor.commit(`${label} of ${track.name}`, withTrack(project, place.track, changes), { clips: place.clips });
}

function setGain(editor: Editor, gain: number | undefined): string {
  if (gain !== undefined) changeTrack(editor, 'gain', { gain });
  return `Gain ${editor.words.level(editor.track.gain)}, ${editor.track.name}`;
}

function setPan(editor: Editor, pan: number | undefined): string {
  if (pan !== undefined) changeTrack(editor, 'pan', { pan });
  return `Pan ${panWords(editor.track.pan)}, ${editor.track.name}`;
}

export const MIXING: readonly Command[] = [
  command({
    name: 'track mute',
    help: 'Leave the track out of the mix, or bring it back',
    params: { state: optional(onOff, 'whether it is muted') },
    run(editor, { state = !editor.track.muted }) {
      changeTrack(editor, state ? 'mute' : 'unmute', { muted: state });
      return `${state ? 'Muted' : 'Unmuted'} ${editor.track.name}`;
    },
  }),
  command({
    name: 'track solo',
    help: 'Mix only the tracks that are solo, this one among them, or end that',
    params: { state: optional(onOff, 'whether it is solo') },
    run(editor, { state = !editor.track.soloed }) {
      changeTrack(editor, state ? 'solo' : 'end of solo', { soloed: state });
      return `Solo ${state ? 'on' : 'off'}, ${editor.track.name}${state && editor.track.muted ? ', but muted' : ''}`;
    },
  }),
  command({
    name: 'track gain',
    help: "Set the track's level in the mix, or say it",
    params: { level: optional(level, 'a level') },
    run: (editor, { level }) => setGain(editor, level),
  }),
  command({
    name: 'track louder',
    help: "Raise the track's gain",
    params: { decibels },
    run: (editor, { decibels }) => setGain(editor, steppedGain(editor.track.gain, decibels, 'a track')),
  }),
  command({
    name: 'track quieter',
    help: "Lower the track's gain",
    params: { decibels },
    run: (editor, { decibels }) => setGain(editor, steppedGain(editor.track.gain, -decibels, 'a track')),
  }),
  command({
    name: 'track pan',
    help: 'Place the track between left and right, or say where it is',
    params: { pan: optional(pan, 'from -1, left, to 1, right') },
    run: (editor, { pan }) => setPan(editor, pan),
  }),
  command({
    name: 'track steer',
    help: 'Pan the track further to one side, in steps of 10%',
    params: { direction: required(direction, 'a direction'), steps },
    run(editor, { direction, steps }) {
      const { pan, name } = editor.track;
      const wanted = Math.max(-1, Math.min(1, pan + (direction === 'left' ? -steps : steps) * PAN_STEP));
      if (wanted === pan) throw new Failure(`${name} is fully ${direction} already`);
      return setPan(editor, Number(wanted.toFixed(6)) + 0);
    },
  }),
];
