import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MODES } from '../../src/editor/index.ts';
import { FIRST_PLACE } from '../../src/editor/place.ts';
import { newTrack } from '../../src/project/index.ts';
import { Budget } from '../../src/tui/canvas/column-cache.ts';
import { Grid } from '../../src/tui/canvas/grid.ts';
import { layOut } from '../../src/tui/canvas/layout.ts';
import { newCaches } from '../../src/tui/canvas/picture.ts';
import { shortened } from '../../src/tui/canvas/shortened.ts';
import { themeFor } from '../../src/tui/canvas/theme.ts';
import { drawTracks } from '../../src/tui/canvas/tracks.ts';
import { encodeLines } from '../../src/tui/screen/encode.ts';
import { programme, RATE, recording } from '../commands/programme.ts';
import { noise } from '../support/audio.ts';
import { onTerminal } from '../support/editor.ts';

/** The first rows of a track of ten seconds after some statements, at four columns to a second. */
async function drawn(line) {
  const { editor, say } = await programme(10);
  await say(`set colours 256; set characters braille; ${line}`);
  const [grid, gutter] = [new Grid(48, 6), 8];
  const { project, place, settings, scanning } = editor;
  const window = { firstColumn: 0, columns: 40, framesPerColumn: RATE / 4 };
  const budget = new Budget(Number.POSITIVE_INFINITY, 1);
  const scene = { grid, project, place, window, gutter, budget, theme: themeFor(settings), caches: newCaches() };
  drawTracks({ ...scene, library: scanning.library }, { left: gutter, top: 0, columns: 40, rows: 6 });
  return encodeLines(grid, false)
    .split('\n')
    .map((row) => row.slice(gutter).trimEnd());
}

describe('the bar of clips', () => {
  it.each([
    ['edges and gaps', 'select 3 5; split; clip delete', '▏a         ▕        ▏a 3               ▕'],
    ['fades, by their gain', 'clip fade-in 1.75; clip fade-out 1.75', '▁▂▃▄▅▆▇ a                        ▇▆▅▄▃▂▁'],
    ['a crossfade', 'goto 5; split; crossfade 1', '▏a                ╳╳╳╳ a 2             ▕'],
    ['a crossfade within a column', 'goto 5.1; split; crossfade 10ms', '▏a                  ╳a 2               ▕'],
    ['an overlap', 'goto 5; split; clip move 3', '▏a          ▏══════▕ a 2       ▕'],
    [
      'the end that is held at a join',
      'split 5; goto 1; handle end; mode clip',
      '▏a                 ]▏a 2               ▕',
    ],
  ])('shows %s', async (_, line, bar) => {
    expect((await drawn(line))[0]).toBe(bar);
  });
});

it('a folded track shows its gaps and joins, and a silent stretch as a line', async () => {
  const [row] = await drawn('select 1 2; silence; split 8; select 3 5; split; clip delete; goto 0; fold');
  expect(row).toMatch(/^[⠁-⣿]{4}⣀{4}[⠁-⣿]{4} {8}[⠁-⣿]{12}▏[⠁-⣿]{7}$/);
});

describe('the layout', () => {
  const boxesOf = (channels, rows, place) =>
    layOut(
      { tracks: channels.map((count) => newTrack('', count)) },
      { ...FIRST_PLACE, ...place },
      { left: 0, top: 0, columns: 40, rows },
    );

  it('keeps within its rows, and always shows the current track with its bar unless that is folded', () => {
    const tracks = fc.array(fc.record({ channels: fc.constantFrom(1, 2, 6, 64), folded: fc.boolean() }), {
      minLength: 1,
      maxLength: 40,
      size: 'max',
    });
    fc.assert(
      fc.property(
        tracks,
        fc.integer({ min: 4, max: 60 }),
        fc.nat(),
        fc.constantFrom(...MODES),
        (all, rows, at, mode) => {
          const track = at % all.length;
          const view = { ...FIRST_PLACE.view, folded: all.flatMap(({ folded }, index) => (folded ? [index] : [])) };
          const boxes = boxesOf(
            all.map(({ channels }) => channels),
            rows,
            { track, mode, view },
          );
          expect(boxes.at(-1).top + boxes.at(-1).rows).toBeLessThanOrEqual(rows);
          expect(boxes.flatMap(({ lanes }) => lanes).every((lane) => lane.rows >= 1)).toBe(true);
          expect(boxes.find(({ index }) => index === track).rows > 1).toBe(!all[track].folded);
        },
      ),
    );
  });

  it('gives a solo channel, or a spectrogram, room among many channels', () => {
    expect(boxesOf([64], 17, { soloChannel: 40 })[0].lanes).toMatchObject([{ fromChannel: 40, rows: 15 }]);
    expect(boxesOf([64], 17, { view: { ...FIRST_PLACE.view, spectrogram: true } })[0].lanes).toHaveLength(3);
  });

  it('fills the 17 rows of a small terminal with 3 tracks, and with all of 16', () => {
    expect(boxesOf([1, 1, 2], 17).map(({ rows }) => rows)).toEqual([5, 5, 7]);
    expect(boxesOf(Array(16).fill(1), 17).map(({ rows }) => rows)).toEqual([2, ...Array(15).fill(1)]);
  });
});

it.each([
  ['take.wav', 8, 'take.wav'],
  ['take.wav 2', 8, 'take 2'],
  ['ZOOM0042_Tr12.WAV', 10, 'ZOOM0…Tr12'],
  ['朝の録音その二', 8, '朝の…二'],
  ['take', 1, '…'],
])('%s is shortened to %d columns as %s', (name, columns, shown) => {
  expect(shortened(name, columns)).toBe(shown);
});

it('the keys of track mode mix a track, and the screen shows that and the state of ripple', async () => {
  const terminal = onTerminal(['a', 'b'].map((name) => recording(name, noise(RATE))));
  await terminal.until('ripple on');
  terminal.send('jT3-2H:set ripple off\r');
  await terminal.until('ripple off  ');
  expect(terminal.text()).toMatch(/▶2 b .*-3dB L20.* TRACK /s);
});
