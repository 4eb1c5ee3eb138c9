// How the spectrogram is drawn, and reading it at the cursor.
import { STATISTICS, spectrumColumn, strongestBin } from '../../analysis/index.ts';
import { fromDecibels, toDecibels } from '../../dsp/index.ts';
import {
  band,
  choice,
  type Editor,
  frequency,
  hertzText,
  levelBetween,
  number,
  type Outcome,
  Spectra,
  spectrogramScaleOf,
  type View,
} from '../../editor/index.ts';
import { Failure } from '../../system/index.ts';
import { type Command, command, optional, required } from '../language/command.ts';
import { bandWords } from './find-band.ts';

function show(editor: Editor, changes: Partial<View>): void {
  editor.move({ view: { ...editor.place.view, spectrogram: true, ...changes } });
}

function keyed(editor: Editor, changes: Partial<View>): Outcome {
  show(editor, { ...changes, fitsLevels: false });
  const { belowFullDb, rangeDb } = editor.place.view;
  const [floor, top] = [-belowFullDb, rangeDb - belowFullDb].map((decibels) =>
    editor.words.level(fromDecibels(decibels)),
  );
  return { words: `Spectrogram from ${floor} to ${top}`, data: { floorDb: -belowFullDb, rangeDb } };
}

function readout(editor: Editor, hertz: number | undefined): Outcome {
  const { track, here, words, project, place } = editor;
  if (hertz !== undefined || place.view.readoutHz > 0) editor.move({ view: { ...place.view, readoutHz: hertz ?? 0 } });
  const { size, bottomHz, topHz } = spectrogramScaleOf(place.view, project.sampleRate, Number.POSITIVE_INFINITY);
  const channels = { from: 0, to: track.channels };
  const query = {
    library: editor.service(Spectra).library,
    size,
    statistic: 'max',
    channels,
    framesPerColumn: 1,
  } as const;
  const from = Math.max(0, Math.min(here, editor.frames - 1));
  const column = spectrumColumn(track, { from, to: from + 1 }, query);
  if (!column) throw new Failure('There is no audio at the cursor');
  const bins = size / 2 + 1;
  const powers = column.powers.slice(0, bins);
  for (let at = bins; at < column.powers.length; at++)
    powers[at % bins] = Math.max(powers[at % bins], column.powers[at]);
  const [low, high] = [hertz ?? bottomHz, hertz ?? topHz].map((edge) => Math.round((edge * size) / project.sampleRate));
  const bin = strongestBin(powers, low, high + 1);
  const [frequencyHz, gain] = [hertz ?? (bin * project.sampleRate) / size, Math.sqrt(powers[Math.round(bin)])];
  const data = { start: here, end: here, frequencyHz, levelDb: toDecibels(gain) };
  if (gain === 0) return { words: 'Digital silence', data };
  return {
    words: `${hertz === undefined ? 'Strongest ' : ''}${hertzText(Number(frequencyHz.toPrecision(4)))}, ${words.level(gain)}, at ${words.time(here)}`,
    data,
  };
}

export const SPECTROGRAM: readonly Command[] = [
  command({
    name: 'spectrogram',
    help: 'Draw frequencies over time, on a log or linear axis; alone, step through log, linear and off',
    params: { axis: optional(choice(['log', 'linear', 'off']), 'an axis') },
    run(editor, { axis }) {
      const { spectrogram, logFrequency } = editor.place.view;
      const chosen = axis ?? (spectrogram ? (logFrequency ? 'linear' : 'off') : 'log');
      show(editor, { spectrogram: chosen !== 'off', logFrequency: chosen !== 'linear' });
      return chosen === 'off' ? 'Waveform' : `Spectrogram, ${chosen} frequency`;
    },
  }),
  ...STATISTICS.map((statistic) =>
    command({
      name: `spectrogram ${statistic}`,
      help: `Draw each column by ${statistic === 'max' ? 'its highest levels, which shows short sounds' : 'its mean power, which shows steady ones'}`,
      run(editor) {
        show(editor, { byMean: statistic === 'mean' });
        return `Spectrogram of the ${statistic === 'max' ? 'maximum' : 'mean'}`;
      },
    }),
  ),
  command({
    name: 'spectrogram floor',
    help: 'Set the level that the spectrogram draws darkest',
    params: { floor: required(levelBetween(-160, 0), 'a level') },
    run: (editor, { floor }) => keyed(editor, { belowFullDb: Math.abs(Number(toDecibels(floor).toFixed(1))) }),
  }),
  command({
    name: 'spectrogram range',
    help: 'Set how far above its floor the spectrogram draws brightest',
    params: { range: required(number(1, 180, { unit: 'dB' }), 'decibels') },
    run: (editor, { range }) => keyed(editor, { rangeDb: range }),
  }),
  command({
    name: 'spectrogram fit',
    help: 'Let the floor and the range of the spectrogram follow the levels in view',
    run(editor) {
      show(editor, { fitsLevels: true });
      return 'Spectrogram fitted to the levels in view';
    },
  }),
  command({
    name: 'spectrogram band',
    help: 'Zoom the spectrogram to a band of frequencies; alone, show them all',
    params: { band: optional(band, 'the frequencies') },
    run(editor, { band }) {
      show(editor, band ?? { lowHz: 0, highHz: 0 });
      return band ? `Spectrogram from ${bandWords(band)}` : 'Spectrogram of all frequencies';
    },
  }),
  command({
    name: 'readout',
    help: 'Say the strongest frequency at the cursor, or the level of a given one, which the key then shows too',
    params: { frequency: optional(frequency, 'a frequency') },
    run: (editor, { frequency }) => readout(editor, frequency),
  }),
];
