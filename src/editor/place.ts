import { type Change, type ClipRef, type Focus, mapThrough, type Range } from '../project/index.ts';
import { FIRST_VIEW, type View } from './view.ts';

/** Either edge may be set without the other. With both, `start` is before `end`. */
export interface Selection {
  readonly start?: number;
  readonly end?: number;
}

export const MODES = ['normal', 'envelope', 'clip', 'track', 'words'] as const;
export type Mode = (typeof MODES)[number];

/** Where the user is. Undo leaves it out of its count. It survives JSON, and is restored with unsaved work. */
export interface Place {
  readonly track: number;
  /** Tracks that are selected besides the current one. */
  readonly otherTracks: readonly number[];
  readonly cursor: number;
  readonly selection: Selection;
  /** Whether the selection was made by words, so that a cut of it finds its own edges. Any other selecting clears it. */
  readonly byWords: boolean;
  /** The selection before it was last cleared. */
  readonly lastSelection: Selection;
  /** Clips that are selected. Any edit that does not set them anew clears them. */
  readonly clips: readonly ClipRef[];
  readonly focus?: Focus;
  /** What the nudging keys move in clip mode. */
  readonly handle: 'clip' | 'start' | 'end' | 'join';
  /** The channel of the current track that is heard alone, from 0. It changes neither the project nor an export. */
  readonly soloChannel?: number;
  /** Keys differ by mode. Commands do not, but that in words mode cuts and pastes go by words. */
  readonly mode: Mode;
  readonly view: View;
}

export const FIRST_PLACE: Place = {
  track: 0,
  otherTracks: [],
  cursor: 0,
  selection: {},
  byWords: false,
  lastSelection: {},
  clips: [],
  handle: 'clip',
  mode: 'normal',
  view: FIRST_VIEW,
};

export function rangeOf({ start, end }: Selection): Range | undefined {
  return start === undefined || end === undefined ? undefined : { from: start, to: end };
}

/** The selection between two frames, in either order. */
export function between(a: number, b: number): Selection {
  return a === b ? {} : { start: Math.min(a, b), end: Math.max(a, b) };
}

export function mapSelection({ start, end }: Selection, changes: readonly Change[]): Selection {
  const mapped = {
    start: start === undefined ? undefined : mapThrough(start, changes),
    end: end === undefined ? undefined : mapThrough(end, changes, 'before'),
  };
  const range = rangeOf(mapped);
  return range && range.from >= range.to ? {} : mapped;
}

/** Takes from stored data each field that has the shape of its default. */
function conformed<Shape>(stored: unknown, first: Shape): Shape {
  if (typeof stored !== typeof first || stored === null || Array.isArray(stored) !== Array.isArray(first)) return first;
  if (typeof stored === 'number') return (stored >= 0 && stored < 2 ** 53 ? stored : first) as Shape;
  if (typeof stored !== 'object' || Array.isArray(stored)) return stored as Shape;
  const fields = Object.entries(first as object).map(([key, value]) => [
    key,
    conformed(Reflect.get(stored, key), value),
  ]);
  return Object.fromEntries(fields) as Shape;
}

function differences(value: object, first: object): object {
  const isFirst = (key: string, field: unknown): boolean =>
    JSON.stringify(field) === JSON.stringify(Reflect.get(first, key));
  return Object.fromEntries(Object.entries(value).filter(([key, field]) => !isFirst(key, field)));
}

/** A place for storage, without what `restoredPlace` fills in. One is journalled after every command. */
export function storedPlace(place: Place): object {
  return { ...differences({ ...place, clips: [] }, FIRST_PLACE), view: differences(place.view, FIRST_PLACE.view) };
}

/** A place from storage, where anything may have happened to it. */
export function restoredPlace(stored: unknown): Place {
  const place = conformed(stored, FIRST_PLACE);
  const selectionOf = (key: 'selection' | 'lastSelection'): Selection => {
    const [start, end] = (['start', 'end'] as const).map((edge) => {
      const frame = (stored as Partial<Place> | undefined)?.[key]?.[edge];
      return Number.isSafeInteger(frame) && Number(frame) >= 0 ? frame : undefined;
    });
    return mapSelection({ start, end }, []);
  };
  return {
    ...place,
    track: Math.floor(place.track),
    otherTracks: place.otherTracks.filter((track) => Number.isInteger(track) && track >= 0),
    cursor: Math.floor(place.cursor),
    selection: selectionOf('selection'),
    lastSelection: selectionOf('lastSelection'),
    clips: [],
    handle: 'clip',
    mode: MODES.includes(place.mode) ? place.mode : 'normal',
  };
}
