import type { Editor } from '../editor/index.ts';
import type { Controller } from './controller.ts';
import type { Hints } from './dialogs/dialog.ts';

/** Lines, with commas between them, and a word for what they do. The most useful come first. */
const HINTS = {
  idle: [
    ['play', 'play'],
    ['move left,move right', 'move'],
    ['mark in,mark out', 'select'],
    ['zoom in,zoom out', 'zoom'],
    ['undo', 'undo'],
    ['prompt', 'command'],
    ['quit', 'quit'],
    ['paste', 'paste'],
    ['marker add', 'marker'],
    ['mode envelope', 'envelope'],
    ['mode clip', 'clips'],
    ['mode track', 'tracks'],
    ['effects', 'effects'],
    ['prompt export', 'export'],
    ['overwrite', 'overwrite'],
  ],
  /** With more than one track, and nothing else going on. */
  arranging: [
    ['play', 'play'],
    ['track previous,track next', 'track'],
    ['mark in,mark out', 'select'],
    ['mode track', 'tracks'],
    ['mode clip', 'clips'],
    ['mode envelope', 'envelope'],
    ['quit', 'quit'],
    ['prompt', 'command'],
    ['zoom in,zoom out', 'zoom'],
    ['undo', 'undo'],
    ['marker add', 'marker'],
    ['ripple', 'ripple'],
    ['prompt export', 'export'],
  ],
  selection: [
    ['play', 'play'],
    ['play cut', 'hear cut'],
    ['cut', 'cut'],
    ['copy', 'copy'],
    ['delete', 'delete'],
    ['trim', 'trim'],
    ['cancel', 'deselect'],
    ['silence', 'silence'],
    ['effects', 'effects'],
    ['snap', 'snap'],
    ['other edge', 'other edge'],
    ['zoom selection', 'zoom to it'],
  ],
  playing: [
    ['play', 'stop'],
    ['stop here', 'stop here'],
    ['mark in,mark out', 'select'],
    ['marker add', 'marker'],
    ['seek -5,seek +5', 'seek'],
    ['loop', 'loop'],
    ['playback slower,playback faster', 'speed'],
    ['shuttle backwards,shuttle forwards', 'shuttle'],
  ],
  recording: [
    ['record', 'stop recording'],
    ['marker add', 'marker'],
    ['quit', 'leave it recording'],
  ],
  envelope: [
    ['envelope add', 'add'],
    ['envelope next,envelope previous', 'step'],
    ['envelope raise,envelope lower', 'level'],
    ['envelope move left,envelope move right', 'move'],
    ['envelope delete', 'delete'],
    ['envelope duck', 'duck'],
    ['cancel', 'done'],
    ['envelope curve', 'curve'],
    ['play', 'play'],
  ],
  clip: [
    ['clip next', 'clip'],
    ['handle next', 'handle'],
    ['nudge left,nudge right', 'nudge'],
    ['clip fade-in,clip fade-out', 'fade'],
    ['split', 'split'],
    ['crossfade', 'xfade'],
    ['cancel', 'done'],
    ['clip start,clip end', 'trim here'],
    ['clip up,clip down', 'to track'],
    ['clip select', 'select'],
    ['step smaller,step larger', 'step'],
    ['clip delete', 'delete'],
    ['audition', 'audition'],
    ['crossfade shorter,crossfade longer', 'xfade length'],
  ],
  words: [
    ['previous word,next word', 'word'],
    ['previous sentence,next sentence', 'sentence'],
    ['extend word left,extend word right', 'select'],
    ['delete', 'delete'],
    ['play', 'play'],
    ['prompt select words', 'search'],
    ['cancel', 'done'],
    ['play cut', 'hear cut'],
    ['undo', 'undo'],
    ['cut', 'cut'],
    ['paste', 'paste'],
    ['prompt transcript correct', 'correct'],
    ['next speaker', 'speaker'],
  ],
  track: [
    ['track quieter,track louder', 'gain'],
    ['track steer left,track steer right', 'pan'],
    ['track mute', 'mute'],
    ['track solo', 'solo'],
    ['prompt import', 'import'],
    ['track select', 'select'],
    ['cancel', 'done'],
    ['track up,track down', 'reorder'],
    ['track add', 'new'],
    ['prompt track rename', 'rename'],
    ['track delete', 'delete'],
    ['fold', 'fold'],
    ['play', 'play'],
  ],
};

function situationOf({ take, place, playback, range, project }: Editor): keyof typeof HINTS {
  if (take) return 'recording';
  if (place.mode !== 'normal') return place.mode;
  if (playback.status) return 'playing';
  if (range) return 'selection';
  return project.tracks.length > 1 ? 'arranging' : 'idle';
}

const known = new WeakMap<Controller, Map<string, Hints>>();

/** The keys that matter most now, with help first. */
export function hintsOf(controller: Controller): Hints {
  const { editor, keymap, dialog } = controller;
  if (dialog) return dialog.hints;
  const situation = situationOf(editor);
  const cache = known.get(controller) ?? new Map<string, Hints>();
  const label = (line: string): string => keymap.labelFor(line, editor.place.mode, editor.words.spoken) ?? '';
  const hints =
    cache.get(situation) ??
    [['help', 'help'], ...HINTS[situation]]
      .map(
        ([lines, action]) =>
          [
            lines
              .split(',')
              .map(label)
              .join(' ')
              .trim()
              .replace(/(?<=[←↑]) /, ''),
            action,
          ] as const,
      )
      .filter(([keys]) => keys);
  known.set(controller, cache.set(situation, hints));
  return hints;
}
