import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { quote, spell, statementsOf } from '../../src/commands/index.ts';
import { clockText, parseTime, Words } from '../../src/editor/index.ts';

const base = { sampleRate: 48000, frames: 100 * 48000, cursor: 20 * 48000 };
const wordsOf = (line) => [...statementsOf(line)].map((statement) => statement.map(({ text }) => text));

describe('a typed time', () => {
  it.each([
    ['90', 90],
    ['90s', 90],
    ['1.5', 1.5],
    ['1,5', 1.5],
    ['.5', 0.5],
    ['1:30.5', 90.5],
    ['1:02:03', 3723],
    ['2h3m', 7380],
    ['2H3M4.5S', 7384.5],
    ['1m30', 90],
    ['500ms', 0.5],
    ['1s500ms', 1.5],
    ['48000smp', 1],
    ['50%', 50],
    ['start', 0],
    ['END', 100],
    ['end-10', 90],
    ['end-1:00', 40],
    ['+5', 25],
    ['-5', 15],
    ['−5', 15],
  ])('%s is %d seconds', (text, seconds) => {
    expect(parseTime(text, base)).toBe(seconds * 48000);
  });

  it('rounds to the nearest frame', () => {
    expect(['0.00001', '0.00002'].map((text) => parseTime(text, base))).toEqual([0, 1]);
  });

  it.each(['', 'soon', '1:60', '1:61:00', '1.2.3', '1e3', 'end5', '1.5smp', '--5', 'NaN', '0x10', '9'.repeat(30)])(
    'refuses "%s"',
    (text) => {
      expect(() => parseTime(text, base)).toThrow(/is not a time|longer than any project/);
    },
  );

  it('can be typed back as it is shown, to the millisecond', () => {
    fc.assert(
      fc.property(fc.nat(1e9), (ms) => {
        expect(parseTime(clockText(ms / 1000), base)).toBe(ms * 48);
      }),
    );
  });

  it('is spoken in units, with no 60 seconds after rounding', () => {
    const words = new Words(48000, true);
    expect([0, 48000, 3723.5 * 48000, 60 * 48000 - 1].map((frame) => words.time(frame))).toEqual([
      '0 seconds',
      '1 second',
      '1 hour 2 minutes 3.5 seconds',
      '1 minute',
    ]);
  });
});

describe('a line of statements', () => {
  it.each([
    ['a b; c', [['a', 'b'], ['c']]],
    [';; a ;', [['a']]],
    ['a "b; c" # d; e', [['a', 'b; c']]],
    ["marker add Anna's take#2", [['marker', 'add', "Anna's", 'take#2']]],
    ['a \'b "c"\' “d e” --name="f g"', [['a', 'b "c"', 'd e', '--name=f g']]],
    ['a\u00a0b\t""', [['a', 'b', '']]],
  ])('cuts %s', (line, expected) => {
    expect(wordsOf(line)).toEqual(expected);
  });

  it('refuses a quote that is never closed', () => {
    expect(() => wordsOf('export "a b')).toThrow('never closed');
  });

  it('holds any text as one word, once quoted, and again when spelt anew', () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'a -;#"\'\\“é=') }), (text) => {
        const [statement] = statementsOf(`say ${quote(text)}`);
        expect(wordsOf(spell(statement))).toEqual([['say', text]]);
      }),
      { numRuns: 1000 },
    );
  });
});
