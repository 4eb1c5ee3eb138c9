// Random use of the editor: every command of the table, with arguments that are mostly of the right kind.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { COMMANDS, isNamed, kebab, paramsOf, quote } from '../../src/commands/index.ts';
import { noise, writeWav } from './audio.ts';

/** The commands that are never drawn, and why. */
export const SPARED = {
  'they leave the editor': ['quit', 'open'],
  'they need another program or a device': ['pipe', 'transcribe', 'record', 'monitor', 'devices'],
  'they change the recording or forget history on purpose': ['overwrite', 'history prune'],
  'they need a lost file, a second editor or a growing file': ['relink', 'takeover', 'follow'],
  'at random it would turn on the sound card, so some settings are among the usual statements': ['set'],
};

export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);
const SPOKEN = ['Well,', 'um', 'good', 'day.'];

/** Writes the files that the statements name. They are for a recording of some seconds. */
export function furnish(folder) {
  writeWav(noise(9000, 's24', 2, 0.3), { format: 's24', rate: 11025, path: join(folder, 'other.wav') });
  const segments = [0, 1, 2, 3].map((at) => ({
    speaker: at % 2 ? 'Bo' : 'Ann',
    words: SPOKEN.map((word, i) => ({ word, start: 1.5 * at + 0.3 * i, end: 1.5 * at + 0.3 * i + 0.25 })),
  }));
  const cue = (at) => `${at + 1}\n00:00:0${at},100 --> 00:00:0${at},900\n${SPOKEN.join(' ')}\n\n`;
  writeFileSync(join(folder, 'words.json'), JSON.stringify({ segments }));
  writeFileSync(join(folder, 'words.srt'), [0, 1, 2].map(cue).join(''));
  writeFileSync(join(folder, 'labels.txt'), '0.1\t0.1\ta\n0.5\t1.5\tb\n');
  writeFileSync(join(folder, 'cover.png'), PNG);
}

const FILTERS = /^(lowpass|highpass|bandpass|notch|peaking|lowshelf|highshelf|chebyshev \w+|dehum)$/;

/** For the commands that match, what gives them something to work on. */
const LEAD_INS: [RegExp, string][] = [
  [/^(chain|master) (edit|bypass|move|remove|apply)/, '$1 add highpass 80; $1 add compress -30'],
  [/^transcript (?!import)|word|sentence|speaker/, 'transcript import words.json --force; goto 2'],
  [/ match$/, 'transcript import words.json --force; find words good; goto 2'],
  [/^align|^envelope duck/, 'select none; import take.wav; clip move 0.3'],
  [/^tag (delete|clear)/, 'tag title a; tag artist b'],
  [/^room fill/, 'select none; room sample; select 1 1.5'],
  [/^denoise$/, 'select 0.2 0.9; noise sample'],
  [/^crossfade$/, 'select none; goto 41%; split'],
  [/^crossfade /, 'select none; goto 41%; split; crossfade 20ms'],
  [/^join$|^slide/, 'select none; goto 40%; split; goto 60%; split; goto 50%'],
  [/^clip down/, 'select none; track 1; track add; track 1; goto 10%'],
  [/^clip up/, 'select none; track 1; track add; track 1; goto 10%; clip down'],
  [/^thaw/, 'select 10% 30%; freeze'],
  [/^join channels/, 'select none; track 1; split channels; track 1'],
  [/^marker (?!add|import)|^marker$/, 'marker import labels.txt; marker a'],
  [
    /^envelope (delete|next|previous|raise|lower|move)/,
    'envelope add 10% -3; envelope add 90% 0; goto 50%; envelope add',
  ],
  [/^(stop here|seek|playback|loudness now)/, 'select none; goto start; play'],
  [/^preview (bypass|reduction)/, 'select 10% 30%; preview compress -30'],
  [/^redo/, 'marker add a; undo'],
  [/^spectrogram |^readout/, 'spectrogram log'],
  [/^(next|previous) |^select (sound|silence)/, 'select none; track 1; goto 50%'],
];

/** Gives a function that says what to do next. Half of its commands are from `favoured`, while that has any. */
export function monkey(random, favoured = () => []) {
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const spared = Object.values(SPARED).flat();
  const commands = [...COMMANDS.values()].filter(({ name }) => !spared.includes(name));
  const percent = () => `${Math.floor(random() * 101)}%`;
  const some =
    (...choices) =>
    () =>
      pick(choices);
  const curve = (xs, y) => () => xs.map((x) => `${x}=${y()}`).join(' ');
  const [level, hertz, pace] = [some('-6', '0', '+3', '-inf', '50%'), some('80', '1k', '3999'), some('80', '120%')];
  const time = () => pick([percent(), percent(), 'start', 'end', '+0.1', '-1smp']);
  const phrase = some('um', 'good day', 'WELL', '録音 \x1b[2J');
  const BY_TYPE = {
    TIME: time,
    LENGTH: some('0', '1smp', '10ms', '0.3', '2'),
    '±LENGTH': some('+1smp', '-10ms', '+0.3', '-2'),
    LEVEL: level,
    HZ: hertz,
    N: some('1', '1', '2', '3', '0.5', '80', '120', '-20'),
    TEXT: some('a', 'b', '録音 \x1b[2J'),
    PERCENT: pace,
    KBPS: some('32', '64'),
    'LOW-HIGH': some('100-900', '1k-3k', '0-4k'),
    'TIME=LEVEL': curve(['0%', '50%', '100%'], level),
    'TIME=HZ': curve(['0%', '100%'], hertz),
    'TIME=PERCENT': curve(['0%', '100%'], pace),
    'HZ=LEVEL': curve(['100', '2k'], level),
    'YYYY-MM-DD': some('2024-03-09'),
  };
  /** By a parameter's key, which may follow the name of its command. */
  const BY_KEY = {
    'save path': some('a.trimbin'),
    'collect path': some('b.trimbin'),
    'import path': some('other.wav', 'take.wav'),
    'append paths': some('other.wav', 'take.wav'),
    'export path': () => `out.${pick(['wav', 'flac', 'mp3', 'ogg', 'opus', 'aiff', 'w64', 'm4a'])}`,
    'marker import path': some('labels.txt'),
    'marker export path': () => `marks.${pick(['txt', 'cue', 'srt', 'json', 'csv'])}`,
    'transcript import path': some('words.json', 'words.srt'),
    'transcript export path': () => `said.${pick(['txt', 'srt', 'vtt', 'json'])}`,
    'tag cover file': some('cover.png'),
    'tag name': some('title', 'artist', 'date', 'track', 'comment'),
    'tag delete name': some('title', 'artist'),
    'transcript remove words': some('um', 'well'),
    'select tracks tracks': some('all', '1', '2'),
    'goto clock time': some('12:00:01', '12:00:05.5', '2:30pm'),
    'clip clip': some('1', '2'),
    'resample rate': some('8000', '11025', '16k'),
    'help words': some('cut', 'chain add', '録音'),
    phrase,
    time,
    lufs: some('-16', '-23'),
    loudness: some('-16', '-23'),
    truePeak: some('-1', '-3'),
    threshold: some('-50', '-30', '-12'),
    floor: some('-90', '-60'),
    number: some('1', '1', '2', '3'),
    size: some('256', '1024', '3'),
  };
  const live = (editor) => COMMANDS.get('chain add').params.effect.type.choices(editor);
  const valueFor = (command, key, { type }, editor) => {
    if (key === 'effect') return statement(COMMANDS.get(pick(live(editor))), editor);
    if (key === 'filter') return statement(pick(commands.filter(({ name }) => FILTERS.test(name))), editor);
    if (key === 'values') return pick(['120', '--q 2', '-20', '--ratio 8', '--defaults 200']);
    const draw = BY_KEY[`${command.name} ${key}`] ?? BY_KEY[key] ?? BY_TYPE[type.name];
    return quote(draw?.() ?? pick(type.choices?.(editor) ?? []) ?? BY_TYPE.N());
  };
  const statement = (command, editor) => {
    const words = paramsOf(command).flatMap(([key, param]) => {
      const leftOut = /^(force|render|loudness)$/.test(key) ? 0.4 : isNamed(param) ? 0.88 : 0.4;
      if (param.kind !== 'required' && random() < (param.kind === 'rest' ? 0.1 : leftOut)) return [];
      return [
        ...(isNamed(param) ? [`--${kebab(key)}`] : []),
        ...(param.type ? [valueFor(command, key, param, editor)] : []),
      ];
    });
    return [command.name, ...words].join(' ');
  };
  const usual = () => {
    const from = Math.floor(random() * 90);
    const select = `select ${from}% ${from + 1 + Math.floor(random() * 10)}%`;
    const setting = `set ${pick(['splice-fade 0', 'splice-fade 5ms', 'ripple on', 'ripple off', 'step 1smp', 'step auto'])}`;
    return pick([select, select, select, `goto ${percent()}`, 'split', 'cut', 'paste', 'undo', setting]);
  };
  const planned = [];
  return (editor) => {
    if (planned.length === 0) {
      if (random() < 0.35) return usual();
      const command = (random() < 0.5 && COMMANDS.get(pick(favoured()))) || pick(commands);
      const [pattern, leadIn] = LEAD_INS.find(([pattern]) => pattern.test(command.name)) ?? [];
      if (leadIn && random() < 0.5) planned.push(...leadIn.replaceAll('$1', pattern.exec(command.name)[1]).split('; '));
      planned.push(command);
    }
    const next = planned.shift();
    return typeof next === 'string' ? next : statement(next, editor);
  };
}
