import type { ReactElement } from 'react';
import { toDecibels } from '../../dsp/index.ts';
import type { Editor, Meters } from '../../editor/index.ts';
import { isLive } from '../../project/index.ts';
import type { Role } from '../canvas/theme.ts';
import type { TextRun } from '../screen/splice.ts';
import { Ends, gauge } from './text.tsx';

const METER_RANGE_DB = 60;
/** The badges that tell of something amiss. */
const WARNINGS = new Set(['dropouts', 'lost', 'buffering', 'unheard', 'decoding']);
const HEIGHTS = '▁▂▃▄▅▆▇█';

function shareOf(level: number): number {
  return Math.max(0, Math.min(1, 1 + toDecibels(level) / METER_RANGE_DB));
}

function roleOf(level: number): Role {
  const decibels = toDecibels(level);
  return decibels > -3 ? 'barAlarm' : decibels > -12 ? 'barWarning' : 'barAccent';
}

/** A bar for each of one or two channels, with a mark at its held peak; for more, a single cell each. */
function meterParts({ source, channels }: Meters, columns: number): TextRun[] {
  const width = Math.max(6, Math.min(30, Math.floor((columns - 50) / 3)));
  const bars = channels.slice(0, 2 * width).flatMap(({ peak, hold }): TextRun[] => {
    if (channels.length > 2) return [[roleOf(peak), HEIGHTS[Math.round(shareOf(peak) * (HEIGHTS.length - 1))]]];
    const held = Math.min(width - 1, Math.floor(shareOf(hold) * width));
    const below = gauge((shareOf(peak) * width) / Math.max(1, held), held, roleOf(peak), 'barDim');
    return [...below, ['barStrong', '│'], ['barDim', `${'─'.repeat(width - 1 - held)} `]];
  });
  const holdDb = Math.max(-99, Math.round(toDecibels(Math.max(0, ...channels.map(({ hold }) => hold)))));
  const clipped = channels.some((channel) => channel.clipped);
  return [['barDim', ` ${source} `], ...bars, ['bar', `${`${holdDb}`.padStart(3)} dB `], clipped && ['alarm', 'CLIP']];
}

interface TitleBarProps {
  readonly editor: Editor;
  readonly columns: number;
  /** The share of the peaks that are known. */
  readonly scanned: number;
}

/** What is open, what state it is in, and what is going on. */
export function TitleBar({ editor, columns, scanned }: TitleBarProps): ReactElement {
  const { work, meters, badges } = editor;
  const state = work.readOnly ? 'read-only' : work.unsaved && 'unsaved';
  const master = editor.project.chain ? [['master', `master ${isLive(editor.project.chain) ? 'FX' : 'fx'}`]] : [];
  const notes = [...master, ...badges].map(([key, text]): TextRun => [WARNINGS.has(key) ? 'barWarning' : 'bar', text]);
  if (state) notes.unshift(['barWarning', state]);
  const scanning: TextRun[] = [
    ['barDim', ' scanning '],
    ...gauge(scanned, 10, 'barAccent', 'barDim'),
    ['bar', ` ${Math.floor(100 * scanned)}% `],
  ];
  const crowded = columns < 110 && (meters !== undefined || notes.length > 1);
  return (
    <Ends
      left={[
        ['barAccent', crowded ? ' ' : ' trimbin  '],
        ['barStrong', work.title],
      ]}
      right={[
        ...notes.flatMap((note, index): TextRun[] => [['barDim', index > 0 ? '· ' : ' '], note, ['bar', ' ']]),
        ...(meters ? meterParts(meters, columns) : scanned < 1 ? scanning : []),
      ]}
    />
  );
}
