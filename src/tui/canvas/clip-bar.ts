import { frameOfColumn } from '../../editor/index.ts';
import {
  type Clip,
  clipIndexAt,
  countBefore,
  edgeOf,
  endOfItem,
  fadesAt,
  itemAt,
  type Range,
  shareChannels,
  steadyPart,
  type Track,
  touching,
  type Voice,
  voiceGain,
  voiceOf,
} from '../../project/index.ts';
import { BACKGROUND, FOREGROUND, REVERSE, type Style, widthOf } from './grid.ts';
import type { TrackBox } from './layout.ts';
import { isShown, type Scene, screenColumn, screenSpan } from './scene.ts';
import { shortened } from './shortened.ts';

const RAMP = '▁▂▃▄▅▆▇';
/** A name that has fewer columns than this between its clip's fades is written over them. */
const LEAST_NAME_COLUMNS = 6;

/** A clip in view. Its columns run from `left` up to `right`. */
interface Bar {
  readonly clip: Clip;
  readonly left: number;
  readonly right: number;
  readonly style: Style;
  readonly current: boolean;
  readonly selected: boolean;
  /** The frames at its start in which an earlier clip sounds too, if there are any. */
  readonly overlap?: Range;
}

function frameAt({ window, gutter }: Scene, column: number): number {
  return frameOfColumn(window.firstColumn + column - gutter, window.framesPerColumn);
}

/** Whether more clips start in view than it has columns. */
function isCrowded(scene: Scene, { clips }: Track): boolean {
  const { gutter, window } = scene;
  const [from, to] = [gutter, gutter + window.columns].map((column) => countBefore(clips, frameAt(scene, column)));
  return to - from > window.columns;
}

/** The clips in view, with their indices. In a crowd, one for each column stands for the rest. */
function clipsInView(scene: Scene, track: Track): [Clip, number][] {
  const { gutter, window } = scene;
  const { clips } = track;
  if (!isCrowded(scene, track)) return touching(clips, frameAt(scene, gutter), frameAt(scene, gutter + window.columns));
  const indices = new Set(
    Array.from({ length: window.columns }, (_, column) => countBefore(clips, frameAt(scene, gutter + column + 1)) - 1),
  );
  return [...indices].filter((index) => index >= 0).map((index) => [itemAt(clips, index) as Clip, index]);
}

function barsOf(scene: Scene, box: TrackBox): Bar[] {
  const { theme, place, project } = scene;
  const track = project.tracks[box.index];
  const currentIndex =
    box.index === place.track && !scene.still ? clipIndexAt(track.clips, place.cursor, place.focus) : undefined;
  const picked = new Set(place.clips.filter((pick) => pick.track === box.index).map(({ index }) => index));
  let sounding: Clip[] = [];
  return clipsInView(scene, track).map(([clip, index]) => {
    sounding = sounding.filter((earlier) => endOfItem(earlier) > clip.position);
    const coveredTo = Math.max(...sounding.filter((earlier) => shareChannels(earlier, clip)).map(endOfItem));
    sounding.push(clip);
    const { left, columns } = screenSpan(scene, clip.position, endOfItem(clip));
    const [current, selected] = [index === currentIndex, picked.has(index)];
    const style = selected ? theme.chosen | REVERSE : current ? theme.currentClipBar : theme.clipBar;
    const overlap = coveredTo > 0 ? { from: clip.position, to: Math.min(coveredTo, endOfItem(clip)) } : undefined;
    return { clip, left, right: left + columns, style, current, selected, overlap };
  });
}

function fillRange(scene: Scene, top: number, { from, to }: Range, character: string, style: Style): void {
  if (from < to) scene.grid.fill({ ...screenSpan(scene, from, to), top, rows: 1 }, character, style);
}

/** Puts a character in the column of a frame. Without `style`, it takes that of the bar that lies on top there. */
function mark(scene: Scene, top: number, frame: number, character: string, style?: Style): void {
  const { grid } = scene;
  const column = screenColumn(scene, frame);
  if (isShown(scene, column)) grid.write(column, top, character, style ?? grid.styles[top * grid.columns + column]);
}

/** Tapers a bar along a fade, as its gain goes. Without colour or fine characters, a slope stands for that. */
function drawRamp(scene: Scene, top: number, bar: Bar, voice: Voice, fade: Range, slope: string): void {
  if (scene.theme.textured) {
    fillRange(scene, top, fade, slope, bar.style);
    return;
  }
  const ink = bar.style & REVERSE ? bar.style & FOREGROUND : (bar.style & BACKGROUND) >> 9;
  const { left, columns } = screenSpan(scene, fade.from, fade.to);
  for (let column = left; fade.from < fade.to && column < left + columns; column++) {
    const [from, to] = [Math.max(fade.from, frameAt(scene, column)), Math.min(fade.to, frameAt(scene, column + 1))];
    const gain = voiceGain(voice, Math.min(fade.to - 1, Math.floor((from + to) / 2)));
    scene.grid.write(column, top, RAMP[Math.min(RAMP.length - 1, Math.floor(gain * RAMP.length))], ink);
  }
}

/** Draws a clip's fades, and returns the part of it that they leave. */
function drawFades(scene: Scene, top: number, bar: Bar, voice: Voice): Range {
  const steady = steadyPart(voice);
  const [head, tail] = [
    { from: bar.clip.position, to: steady.from },
    { from: steady.to, to: endOfItem(bar.clip) },
  ];
  if (voice.entering) fillRange(scene, top, head, '╳', bar.style);
  else drawRamp(scene, top, bar, voice, head, '╱');
  if (voice.leaving) fillRange(scene, top, tail, '╳', bar.style);
  else drawRamp(scene, top, bar, voice, tail, '╲');
  return steady;
}

function drawName(scene: Scene, top: number, { clip, left, right, style }: Bar, free: Range): void {
  const name = clip.thawed ? `${clip.name} (frozen)` : clip.name;
  let from = Math.max(left, screenColumn(scene, free.from)) + 1;
  let limit = Math.min(right - 1, screenColumn(scene, free.to));
  if (limit - from < Math.min(LEAST_NAME_COLUMNS, widthOf(name))) {
    const columns = Math.min(widthOf(name), Math.ceil((right - left - 2) / 2));
    if (columns < 3) return;
    from = Math.max(left + 1, Math.min(from, right - 1 - columns));
    limit = from + columns;
  }
  scene.grid.write(from, top, shortened(name, limit - from), style, limit);
}

/** Marks what a nudge would move. */
function drawHandle(scene: Scene, top: number, { clip }: Bar): void {
  const { handle, cursor } = scene.place;
  const { badge } = scene.theme;
  if (handle === 'clip' || handle === 'start') mark(scene, top, clip.position, '[', badge);
  if (handle === 'clip' || handle === 'end') mark(scene, top, endOfItem(clip) - 1, ']', badge);
  if (handle === 'join')
    mark(scene, top, edgeOf(clip, cursor - clip.position <= endOfItem(clip) - cursor ? 'start' : 'end'), '┃', badge);
}

function drawBars(scene: Scene, { top, index }: TrackBox, bars: readonly Bar[]): void {
  const { grid, theme, project } = scene;
  // What is in hand lies on top.
  const layered = bars.toSorted((a, b) => Number(a.current || a.selected) - Number(b.current || b.selected));
  for (const { left, right, style } of layered) grid.fill({ left, top, columns: right - left, rows: 1 }, ' ', style);
  for (const { overlap } of bars) {
    const { left, columns } = overlap ? screenSpan(scene, overlap.from, overlap.to) : { left: 0, columns: 0 };
    for (let column = left; column < left + columns; column++)
      grid.write(column, top, theme.ascii ? '=' : '═', grid.styles[top * grid.columns + column]);
  }
  bars.forEach((bar, at) => {
    const { clip, style, overlap } = bar;
    if (bar.right - bar.left <= 2) {
      mark(scene, top, clip.position, clip.crossfade ? '╳' : '▏', style);
      return;
    }
    const voice = voiceOf(project.tracks[index].clips, clip);
    const steady = drawFades(scene, top, bar, voice);
    const free = {
      from: Math.max(steady.from, overlap?.to ?? 0),
      to: Math.min(steady.to, bars[at + 1]?.overlap?.from ?? steady.to),
    };
    drawName(scene, top, bar, free);
    if (voice.entering) mark(scene, top, clip.position, '╳', style);
    else if (!fadesAt(clip, 'start')) mark(scene, top, clip.position, '▏', style);
    if (!voice.leaving && !fadesAt(clip, 'end')) mark(scene, top, endOfItem(clip) - 1, '▕');
  });
}

/** In a track of one row, the waveform shows the gaps. What is left to mark is where clips meet or overlap. */
function drawJoins(scene: Scene, { top }: TrackBox, bars: readonly Bar[]): void {
  const { grid, theme } = scene;
  bars.forEach(({ clip, left, right, selected }, at) => {
    if (right - left > 2 && left <= bars[at - 1]?.right)
      mark(scene, top, clip.position, clip.crossfade ? '╳' : '▏', theme.strong);
    if (selected) grid.restyle({ left, top, columns: right - left, rows: 1 }, (old) => old | theme.selected);
  });
}

/** Draws a track's clips as bars with their names, edges, fades and overlaps. */
export function drawClips(scene: Scene, box: TrackBox): void {
  const { place, project } = scene;
  const inHand = box.index === place.track || place.clips.some(({ track }) => track === box.index);
  if (box.rows === 1 && !inHand && isCrowded(scene, project.tracks[box.index])) return;
  const bars = barsOf(scene, box);
  (box.rows === 1 ? drawJoins : drawBars)(scene, box, bars);
  const current = bars.find((bar) => bar.current);
  if (current && place.mode === 'clip') drawHandle(scene, box.top, current);
}
