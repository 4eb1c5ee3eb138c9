// What each picture shows. A guide's scene starts with the first job on its page.
import { readFileSync } from 'node:fs';

export const jobsOf = (guide) =>
  [...readFileSync(`docs/${guide}.md`, 'utf8').matchAll(/^```sh job\n(.*?)\n```/gms)].map(([, job]) => job);

const EDITOR = '? help';
const [CTRL_D, CTRL_N, CTRL_W] = ['\x04', '\x0e', '\x17'];

/**
 * `opens` is what the screen shows once the job's last line has opened the editor. `keys` are those that the guide then
 * asks for, each with what the screen must show after it. `later` keys come after the picture.
 * `box` gives the job a host of that name.
 */
const GUIDE_SCENES = {
  installing: {},
  remote: { box: true, opens: EDITOR, rows: 18, keys: [[')', 'Silence']], later: [[' ', 'Playing']] },
  keyboard: {
    opens: EDITOR,
    keys: [
      ['))', 'Silence at 0:03'],
      [CTRL_D, 'Selected silence'],
    ],
    later: [
      ['c', 'the cut'],
      ['x', 'Cut 1.5'],
      ['Etighter.wav\r', 'Exported'],
    ],
    rows: 20,
  },
  'screen-readers': {
    opens: 'talk.wav,',
    keys: [
      ['P', 'no clipping'],
      [CTRL_N, /Peak .* at/],
      ['m', 'arker'],
      [')', 'Silence'],
      [CTRL_D, 'Selected silence'],
      ['x', 'Cut'],
      ['i', 'Cursor'],
    ],
  },
  inspecting: {},
  pictures: {},
  folders: { columns: 104 },
  arranging: { opens: EDITOR, rows: 28 },
  words: {
    opens: EDITOR,
    rows: 11,
    keys: [
      [CTRL_W, 'first take'],
      ['/rather\r', 'Selected'],
    ],
    later: [['d', 'Deleted']],
  },
  effects: {
    opens: EDITOR,
    rows: 30,
    keys: [
      [':select 2 3.7\r', 'Selected'],
      [':peaking\r', 'frequency'],
    ],
    later: [['\r', 'unsaved']],
  },
  repair: {},
  finishing: {},
  formats: {},
  metadata: {},
  safety: {},
};

export const GUIDES = Object.keys(GUIDE_SCENES);

export const SCENES = {
  ...Object.fromEntries(GUIDES.map((guide) => [guide, { ...GUIDE_SCENES[guide], job: jobsOf(guide)[0] }])),
  'main-keys': { job: 'trimbin talk.wav', opens: EDITOR, columns: 80, keys: [['?', 'main keys']] },
  screenshot: {
    job: 'trimbin talk.wav',
    opens: EDITOR,
    rows: 28,
    keys: [
      [':goto 0.5; marker add Welcome; goto 5.1; marker add First question; goto 0\r', 'First question'],
      [':import music.flac; clip fade-in 1; clip fade-out 2; envelope duck -9 --under 1\r', 'uck'],
      [':track 1; select 3.7 4.9\r', 'Selected'],
    ],
  },
};
