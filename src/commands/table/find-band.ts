// Finding where a band of frequencies rises above its background.
import { type BandCriteria, type BandSearch, type Rise, searchBand } from '../../analysis/index.ts';
import { fromDecibels } from '../../dsp/index.ts';
import {
  type Band,
  band,
  type Data,
  duration,
  type Editor,
  hertzText,
  number,
  type Outcome,
} from '../../editor/index.ts';
import { trackFrames } from '../../project/index.ts';
import { Failure } from '../../system/index.ts';
import { type Command, command, flag, option, optional } from '../language/command.ts';
import { channelWords, scopeOf } from '../parameters/search-scope.ts';
import { MOST_FINDINGS, reportFindings, searchStart } from './findings.ts';
import { fileWords, jump } from './move.ts';

const params = {
  band: optional(band, 'the frequencies; those of the last search, or else of the spectrogram, if left out'),
  rise: option(
    number(0.5, 120, { unit: 'dB' }),
    "the least rise; whatever the background's own wavering cannot explain if left out",
  ),
  minLength: option(duration, 'the shortest rise'),
};

interface Typed {
  readonly band?: Band;
  readonly rise?: number;
  readonly minLength?: number;
}

const lastTyped = new WeakMap<Editor, Typed>();

function criteriaOf(editor: Editor, typed: Typed): BandCriteria {
  const last = typed.band ? {} : (lastTyped.get(editor) ?? {});
  const { view } = editor.place;
  const {
    band = last.band ?? (view.highHz > 0 ? view : undefined),
    rise = last.rise,
    minLength = last.minLength,
  } = typed;
  if (!band) throw new Failure('No band yet. Give one, as in find band 2k-4k');
  lastTyped.set(editor, { band, rise, minLength });
  return {
    lowHz: band.lowHz,
    highHz: band.highHz,
    sampleRate: editor.project.sampleRate,
    riseDb: rise,
    minFrames: minLength,
  };
}

export function bandWords({ lowHz, highHz }: Band): string {
  return `${hertzText(lowHz)} to ${hertzText(highHz)}`;
}

function details(editor: Editor, { from, to, frequencyHz, levelDb, riseDb, channels }: Rise): string[] {
  const { words, track } = editor;
  return [
    hertzText(Number(frequencyHz.toPrecision(3))),
    words.length(to - from),
    `up ${riseDb.toFixed(riseDb < 10 ? 1 : 0)} dB to ${words.level(fromDecibels(levelDb))}`,
    ...(channels.length < track.channels ? [channelWords(channels)] : []),
    ...fileWords(editor, from),
  ];
}

function dataOf({ from, to, channels, ...figures }: Rise): Data {
  return { start: from, end: to, ...figures, channels: channels.map((index) => index + 1) };
}

function search(editor: Editor, request: Omit<BandSearch, 'track'>): Promise<Rise[]> {
  return editor.runJob('Searching', (job) => searchBand({ track: editor.track, ...request }, job));
}

async function go(editor: Editor, forwards: boolean, typed: Typed): Promise<Outcome> {
  const criteria = criteriaOf(editor, typed);
  const start = searchStart(editor, forwards);
  const isBeyond = ({ from }: Rise): boolean => (forwards ? from > start : from < start);
  // It takes in a little on the other side, to tell a rise that starts here from one that goes on through here.
  const reach = editor.project.sampleRate;
  const end = trackFrames(editor.track);
  const range = forwards
    ? { from: Math.max(0, start - reach), to: end }
    : { from: 0, to: Math.min(end, start + reach) };
  const rises = await search(editor, {
    range,
    criteria,
    backwards: !forwards,
    enough: (found) => found.some(isBeyond),
  });
  const found = rises.filter(isBeyond).at(forwards ? 0 : -1);
  if (!found) throw new Failure(`No ${forwards ? 'later' : 'earlier'} rise from ${bandWords(criteria)}`);
  return {
    ...jump(editor, found.from, [`Rise at ${editor.words.time(found.from)}`, ...details(editor, found)].join(', ')),
    data: dataOf(found),
  };
}

export const BAND_SEARCHES: readonly Command[] = [
  ...[true, false].map((forwards) =>
    command({
      name: `${forwards ? 'next' : 'previous'} band`,
      help: `Go to the ${forwards ? 'next' : 'previous'} place where a band of frequencies rises above its background`,
      params,
      run: (editor, typed) => go(editor, forwards, typed),
    }),
  ),
  command({
    name: 'find band',
    help: 'List where a band of frequencies rises above its own background, in the selection or the track, or mark each place',
    params: { ...params, mark: flag('make a marker of each') },
    async run(editor, { mark, ...typed }) {
      if (mark) editor.checkEditable();
      const [range, criteria] = [scopeOf(editor), criteriaOf(editor, typed)];
      const found = await search(editor, { range, criteria, enough: ({ length }) => length > MOST_FINDINGS });
      const naming = { title: 'Rise', noun: 'rise', none: 'rise', criteria: `, from ${bandWords(criteria)}` };
      return reportFindings(editor, found, mark, { ...naming, details: (rise) => details(editor, rise), dataOf });
    },
  }),
];
