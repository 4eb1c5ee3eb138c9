import { frameOfColumn } from '../../commands/index.ts';
import { type Clip, countBefore, endOfItem, itemAt, type Track, touching, voiceOf } from '../../project/index.ts';
import { REVERSE } from './grid.ts';
import type { TrackBox } from './layout.ts';
import { isShown, type Scene, screenColumn, screenSpan } from './scene.ts';

/** The clips in view. Where there are more than columns, one for each column stands for the rest. */
function clipsInView({ window }: Scene, { clips }: Track): Clip[] {
  const frameAt = (column: number): number => frameOfColumn(window.firstColumn + column, window.framesPerColumn);
  const [from, to] = [frameAt(0), frameAt(window.columns)];
  if (countBefore(clips, to) - countBefore(clips, from) <= window.columns)
    return touching(clips, from, to).map(([clip]) => clip);
  const indices = new Set(
    Array.from({ length: window.columns }, (_, column) => countBefore(clips, frameAt(column + 1)) - 1),
  );
  return [...indices].flatMap((index) => itemAt(clips, index) ?? []);
}

/** Draws a track's clips as a bar with their names, edges and fades. A track of one row gets only the edges. */
export function drawClips(scene: Scene, box: TrackBox): void {
  const { grid, theme, place } = scene;
  const track = scene.project.tracks[box.index];
  const { top } = box;
  const clips = clipsInView(scene, track);
  const current = box.index === place.track && !scene.still;
  const chosen = current
    ? clips.findLast((clip) => clip.position <= place.cursor && place.cursor <= endOfItem(clip))
    : undefined;
  for (const clip of clips) {
    const span = { ...screenSpan(scene, clip.position, endOfItem(clip)), top, rows: 1 };
    const [first, last] = [screenColumn(scene, clip.position), screenColumn(scene, endOfItem(clip) - 1)];
    const selected = place.clips.some(({ track, position }) => track === box.index && position === clip.position);
    const style = selected ? theme.chosen | REVERSE : clip === chosen ? theme.currentClipBar : theme.clipBar;
    const edge = (column: number, character: string, look = style): void => {
      if (isShown(scene, column)) grid.write(column, top, character, look);
    };
    if (box.rows === 1) {
      if (selected) grid.restyle(span, (old) => old | theme.selected);
      if (span.columns > 2 && clip.position > 0) edge(first, '▏', theme.dim);
      continue;
    }
    grid.fill(span, ' ', style);
    let nameAt = span.left + 1;
    if (span.columns > 2) {
      const { entering, leaving } = voiceOf(track.clips, clip);
      const fade = (from: number, to: number, character: string): number => {
        const faded = screenSpan(scene, from, to);
        if (from < to) grid.fill({ ...faded, top, rows: 1 }, character, style);
        return from < to ? faded.left + faded.columns : 0;
      };
      const head = fade(
        clip.position,
        entering?.to ?? clip.position + (clip.fadeIn?.frames ?? 0),
        entering ? '╳' : '╱',
      );
      fade(leaving?.from ?? endOfItem(clip) - (clip.fadeOut?.frames ?? 0), endOfItem(clip), leaving ? '╳' : '╲');
      if (head + 6 < span.left + span.columns) nameAt = Math.max(nameAt, head + 1);
      grid.write(nameAt, top, clip.thawed ? `${clip.name} (frozen)` : clip.name, style, span.left + span.columns - 1);
      if (!clip.fadeOut && !leaving) edge(last, '▕');
    }
    edge(first, '▏');
    if (clip === chosen && place.mode === 'clip') {
      const nearer = place.cursor - clip.position <= endOfItem(clip) - place.cursor ? first : last;
      if (place.handle === 'clip' || place.handle === 'start') edge(first, '[', theme.badge);
      if (place.handle === 'clip' || place.handle === 'end') edge(last, ']', theme.badge);
      if (place.handle === 'join') edge(nearer, '┃', theme.badge);
    }
  }
}
