import type { Tone } from '../../../analysis/index.ts';
import { fromDecibels } from '../../../dsp/index.ts';
import { count, type Editor, hertzText, type Outcome } from '../../../editor/index.ts';

const MOST_SAID = 2;

/** An outcome that also tells of any steady tones. The harmonics of the mains count as one hum. */
export function withTones({ words }: Editor, outcome: Outcome, tones: readonly Tone[]): Outcome {
  const level = ({ levelDb }: Tone): string => words.level(fromDecibels(levelDb));
  const [hum, others] = [tones.filter(({ mainsHz }) => mainsHz), tones.filter(({ mainsHz }) => !mainsHz)];
  const harmonics = hum.filter(({ frequencyHz, mainsHz = 0 }) => frequencyHz > 1.5 * mainsHz).length;
  const said = [
    ...hum
      .slice(0, 1)
      .map(
        (tone) =>
          `steady ${tone.mainsHz} Hz hum at ${level(tone)}${harmonics > 0 ? ` with ${count(harmonics, 'harmonic')}` : ''}`,
      ),
    ...others
      .slice(0, MOST_SAID)
      .map((tone) => `steady ${hertzText(Number(tone.frequencyHz.toPrecision(3)))} tone at ${level(tone)}`),
    ...(others.length > MOST_SAID ? [count(others.length - MOST_SAID, 'more tone')] : []),
  ];
  return { ...outcome, words: [outcome.words, ...said].join(', '), data: { ...outcome.data, tones } };
}
