import { averageSpectrum, type Spectrum, strongestPeaks } from '../../../analysis/index.ts';
import { fromDecibels } from '../../../dsp/index.ts';
import type { Editor } from '../../../editor/index.ts';
import { count, hertzText, type Outcome } from '../../../editor/index.ts';
import { command } from '../../language/command.ts';
import { scopeOf } from '../../parameters/search-scope.ts';

const NOTES = ['C', 'C#', 'D', 'D#', 'E', 'F', 'F#', 'G', 'G#', 'A', 'A#', 'B'];
/** A point of the plot shows the highest bin this near it, so that no tone falls between two points. */
const PLOT_REACH = 1.025;

/** The nearest note, with A4 at 440 Hz. */
function noteWords({ words }: Editor, frequencyHz: number): string {
  const key = Math.round(69 + 12 * Math.log2(frequencyHz / 440));
  if (key < 12 || key > 119) return '';
  const name = NOTES[key % 12];
  return `near ${words.spoken ? `${name.replace('#', ' sharp')} ` : name}${Math.floor(key / 12) - 1}`;
}

function outcomeOf(editor: Editor, { levelsDb, binHz }: Spectrum): Outcome {
  const data = { rows: strongestPeaks({ levelsDb, binHz }) };
  const peaks = data.rows.map(({ frequencyHz, levelDb }) => ({
    frequency: hertzText(Number(frequencyHz.toPrecision(4))),
    level: editor.words.level(fromDecibels(levelDb)),
    note: noteWords(editor, frequencyHz),
  }));
  const last = levelsDb.length - 1;
  const decibelsAt = (frequencyHz: number): number => {
    const [low, high] = [1 / PLOT_REACH, PLOT_REACH].map((reach) =>
      Math.min(last, Math.round((frequencyHz * reach) / binHz)),
    );
    return Math.max(...levelsDb.subarray(low, high + 1));
  };
  if (peaks.length === 0) return { words: 'No peaks in the spectrum', data };
  const others = peaks.slice(1, 3).map(({ frequency }) => frequency);
  return {
    words: `Strongest ${peaks[0].frequency}, ${peaks[0].level}${others.length > 0 ? `, then ${others.join(' and ')}` : ''}`,
    data,
    list: {
      rows: peaks.map(({ frequency, level, note }) => ({ text: `${frequency}\t${level}\t${note}`.trimEnd() })),
      spoken: count(peaks.length, 'peak'),
    },
    plot: { fromHz: Math.min(Math.max(20, binHz), (last * binHz) / 8), toHz: last * binHz, spanDb: 90, decibelsAt },
  };
}

export const spectrum = command({
  name: 'spectrum',
  help: 'Show the spectrum of the selection or the track, and list its strongest frequencies',
  run(editor) {
    const range = scopeOf(editor);
    return editor.scanning.search(
      range,
      ({ track }) => averageSpectrum(track, range, editor.project.sampleRate),
      (found) => outcomeOf(editor, found),
    );
  },
});
