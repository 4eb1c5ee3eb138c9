// What the manual says that keys do, claim by claim. Those on lists of places and typed values are in dialogs.test.ts.
import { describe, expect, it, vi } from 'vitest';
import { pronounceable } from '../../src/tui/speech/wording.ts';
import { sine, writeWav } from '../support/audio.ts';
import { run } from '../support/editor.ts';
import { narrated } from '../support/narrated.ts';

/** Ten seconds of a tone, with a pause from 4 to 5 and one high sample at 7. */
const SAMPLES = sine(80_000, 440, 8000, 0.25).fill(0, 32_000, 40_000).with(56_000, 0.9);

/** `before` is a line of commands. Of the keys, `=text` types, and the answer is the last thing said or the typed line. */
async function answer(before, keys) {
  const { controller, editor, press } = await narrated(writeWav(SAMPLES, { rate: 8000 }));
  await run(editor, `set output none; ${before}`);
  for (const key of keys.split(' ')) {
    press(key.startsWith('=') ? [...key.slice(1)].join(' ').replaceAll('_', 'space') : key);
    await vi.waitUntil(() => !controller.busy && !controller.waiting, { timeout: 20_000, interval: 2 });
  }
  const { line } = controller.dialog ?? {};
  return line ? `:${line.before}|${line.after}` : pronounceable(press(''));
}

const TWO_TRACKS = 'track add; track 1';
const POINTS = 'goto 2; envelope add; goto 6; envelope add; goto 2';

const CLAIMS = {
  'a first edit': [
    ['', 'right l h', '1 second'],
    ['', '7 l left', '6 seconds'],
    ['', '> l', '10 seconds'],
    ['', '< l', '0.1 seconds'],
    ['goto 2', 'space', 'Playing from 2 seconds'],
    ['select 1 3', 'space', 'Playing 2 seconds, 1 to 3 seconds'],
    ['', 'space space', 'Stopped at'],
    ['play; seek +3; move left', 'enter l', /^4(\.\d+)? seconds/],
    ['', ')', 'Silence at 4 seconds'],
    ['goto 9', '(', 'Silence at 4 seconds'],
    ['', ') ctrl+d', 'Selected silence, 1 second'],
    ['', ') f3', 'Selected silence, 1 second'],
    ['', 'l [ l l ]', 'Selected 2 seconds, 1 to 3 seconds'],
    ['goto 3; play; move left', '[', /^Selection starts at 3/],
    ['goto 3', 'L L H o H', 'Selected 2 seconds, 2 to 4 seconds'],
    ['select 1 3', 'c', 'Playing the cut, without 2 seconds'],
    ['select 1 3', 'x', 'Cut 2 seconds, now 8 seconds long'],
    ['select 1 3', 'y escape G p', 'Pasted 2 seconds, now 12 seconds long'],
    ['select 1 3', 'd', 'Deleted 2 seconds'],
    ['select 1 3', 't', 'Trimmed to 2 seconds'],
    ['select 1 3', 's', 'Silenced 2 seconds'],
    ['select 1 3; trim', 'u', 'now 10 seconds long'],
    ['select 1 3; trim; undo', 'U', 'now 2 seconds long'],
    ['select 1 3; trim', 'Z', '1 change'],
    ['', 'E', ':export |'],
    ['select 1 3; trim', 'W y', /^Overwrote/],
    ['', 'e escape', 'Normal mode'],
  ],
  'finding out': [
    ['marker add one; goto 3; marker add two; goto 0', "' / =tw enter", 'two, 3 seconds'],
    ['select 1 3', '" x', 'x, cut. '],
    ['select 1 3', '" x escape I', 'Selected 2 seconds'],
    ['', ': =help_seek enter down', 'a distance'],
    ['', ': =lnorm tab', ':loudnorm |'],
    ['', ': =find_--m tab', ':find --mark |'],
    ['', ': =find_cli tab', ':find clipping |'],
    ['', ': =goto_3 enter : =where enter : g up', ':goto 3|'],
    ['', ': =ab_cd ctrl+a ctrl+f ctrl+d ctrl+e ctrl+b', ':a c|d'],
    ['', ': =ab_cd ctrl+w ctrl+a ctrl+y ctrl+k', ':cd|'],
    ['', ': =ab_cd alt+b alt+u alt+t', ':CD ab|'],
    ['', ': =goto_3 enter : alt+.', ':3|'],
  ],
  'envelope mode': [
    ['goto 2', 'e a', 'Added 0 dB at 2 seconds'],
    [POINTS, 'e n', 'at 6 seconds, point 2 of 2'],
    [POINTS, 'e n N', 'at 2 seconds, point 1 of 2'],
    [POINTS, 'e down down up', 'minus 1 dB at 2 seconds'],
    [POINTS, 'e L L H', 'at 3 seconds, point 1 of 2'],
    [POINTS, 'e d', '1 left'],
    [POINTS, 'e s', 'spline'],
  ],
  forms: [
    ['', '! enter', 'gain form'],
    ['', ': =compress enter down down up', 'ratio'],
    ['', '! enter right right left', 'level minus 5'],
    ['', '! enter 2 enter enter ! enter', 'level 2'],
    ['', '! enter space', /^Preview/],
    ['', '! enter space b', /^(Bypassed|Preview)/],
    ['select 0 3', ': =compress enter space r', /^Reduction [\d.]+ dB at most, [\d.]+ on average$/],
    ['', '! enter space ctrl+f', /^(No loudness yet|Momentary|Short-term)/],
    ['', '! enter enter', 'Gain minus 6 dB'],
    ['gain -2', '&', 'Gain minus 2 dB'],
  ],
  'keys for a screen reader': [
    ['goto 5; marker add intro; goto 3', 'i', 'Cursor 3 seconds of 10 seconds, 2 seconds before intro'],
    ['marker add a; goto 5; marker add b; goto 2', 'i', '2 seconds after a'],
    ['goto 5; marker add intro', 'i', 'on intro'],
    ['goto 1', '@', 'Peak minus 12 dB'],
    ['', 'P', 'Peak minus 0.9 dB, no clipping'],
    ['play', 'Y', /^Output/],
    ['goto 3.5', 'ctrl+f', /^Short-term minus 15.\d LUFS, momentary minus 15.\d LUFS$/],
    ['', 'ctrl+n', 'Peak minus 0.9 dB at 7 seconds'],
    ['goto 9', 'ctrl+p', 'Peak minus 0.9 dB at 7 seconds'],
    ['ripple off', 'Q', /^Normal mode, step 1 second, .*ripple off/],
    ['', '%', /^3 parts\. Loud sound, 4 seconds, at 0 seconds$/],
    ['', '% right', 'RMS minus 15.1 dB'],
    ['', '% left', 'peak minus 0.9 dB'],
    ['', 'l A', '1 second'],
    ['', '\\', 'Scrub on'],
    ['', 'w', 'End'],
    ['goto 3', 'ctrl+u', '0 to 3 seconds'],
    ['goto 3', 'ctrl+e', '3 to 10 seconds'],
    ['step 0.1', '1 0 L', '0 to 1 second'],
    ['', 'ctrl+o', ':insert silence |'],
    ['', 'ctrl+k', ':marker |'],
    ['goto 3; marker add', 'ctrl+r', '3 to 10 seconds'],
  ],
  'track mode': [
    ['', 'T + + -', 'Gain plus 1 dB'],
    ['', 'T L L H', 'Pan 10% right'],
    ['', 'T M', 'Muted'],
    ['', 'C S', 'Solo on'],
    [TWO_TRACKS, 'T J', 'track 2 of 2'],
    [TWO_TRACKS, 'T *', '2 tracks'],
    [TWO_TRACKS, 'T d', 'Deleted take.wav'],
    ['', 'T n', 'Added Track 2'],
    ['', 'T o', ':import |'],
    ['', 'T R', ':track rename |'],
    ['', 'T z', ':slip |'],
    ['', 'T |', ':split silences |'],
    ['', 'T X', ':shorten silences |'],
    [TWO_TRACKS, 'T f', 'Folded 2 tracks'],
  ],
  'clip mode': [
    ['split 3; goto 0', 'C tab', 'clip 2 of 2'],
    ['split 3; goto 0', 'C n', '3 seconds'],
    ['goto 3', 'C s g o L', 'Starts 1 second later'],
    [TWO_TRACKS, 'C J', 'Moved to Track 2'],
    ['split 3', 'C *', '2 clips'],
    ['goto 3', 'C (', 'now 7 seconds'],
    ['goto 3', 'C )', 'now 3 seconds'],
    ['', 'C y', 'Duplicated'],
    ['split 3', 'C t', 'Joined'],
    ['goto 3', 'C [', 'Fade in 3 seconds'],
    ['goto 3', 'C ]', 'Fade out 7 seconds'],
    ['split 3; select 2 4', 'C X }', 'Crossfade'],
    ['split 3; select 2 4; crossfade', 'C D', 'Removed'],
    ['', 'C \\', 'Audition on'],
    ['goto 3', 'C [ z Z', 'Thawed'],
  ],
};

describe.each(Object.entries(CLAIMS))('on %s', (_, claims) => {
  it.each(claims)('after "%s", the keys %s answer: %s', async (before, keys, words) => {
    expect(await answer(before, keys)).toMatch(words);
  });
});

it('pasted text is never run before Enter', async () => {
  const { controller, editor, press } = await narrated();
  controller.handle({ paste: 'goto 3\ngoto 4\n' });
  expect([editor.place.cursor, press('enter')]).toEqual([0, '4 seconds']);
});
