import {
  type Criteria,
  type Finding,
  findAll,
  findLoudest,
  findNext,
  findPrevious,
  KINDS,
  type Kind,
} from '../../analysis/index.ts';
import { toDecibels } from '../../dsp/index.ts';
import type { Editor } from '../../editor/index.ts';
import {
  between,
  cacheDisk,
  cacheMemory,
  choice,
  count,
  type Data,
  duration,
  type Outcome,
} from '../../editor/index.ts';
import { exchanged, itemsOf, trackFrames } from '../../project/index.ts';
import { Failure } from '../../system/index.ts';
import { type Command, command, type Family, flag, option, required } from '../language/command.ts';
import type { Asked, Threshold } from '../parameters/search-scope.ts';
import {
  autoHint,
  channelWords,
  scopeOf,
  searchBy,
  silenceLength,
  silenceLevel,
  thresholdLevel,
} from '../parameters/search-scope.ts';
import { jump } from './move.ts';

/** A list or a set of markers stops here. */
const MOST_FINDINGS = 50_000;
/** While playing, the head has left the start of what was just gone to. Going back passes over that. */
const PLAYING_GRACE_SECONDS = 0.5;

/** Clipped samples within a quarter of a second are one event to the ear. The pulses of a low voice are no clicks. */
const USUAL_SECONDS: Partial<Record<Kind, number>> = { clipping: 0.25, dropout: 0.001, click: 0.025 };

const KIND_WORDS: Record<Kind, { title: string; noun: string; meaning: string }> = {
  sound: { title: 'Sound', noun: 'sound', meaning: 'sound that follows a silence' },
  silence: { title: 'Silence', noun: 'silence', meaning: 'silence' },
  clipping: {
    title: 'Clipping',
    noun: 'clipped place',
    meaning: 'place where samples reach full scale, or peaks are cut flat below it',
  },
  dropout: { title: 'Dropout', noun: 'dropout', meaning: 'run of digital zeros in the midst of sound' },
  click: { title: 'Click', noun: 'click', meaning: 'click: a jump in the waveform with nothing like it nearby' },
};

const threshold = option(
  thresholdLevel,
  'the level that a silence stays below, or that a click reaches, or auto to go by the noise floor; the setting silence-level if left out',
);
const minLength = option(
  duration,
  'the shortest silence or dropout; for silences, the setting silence-length if left out',
);

interface Typed {
  readonly threshold?: Threshold;
  readonly minLength?: number;
}

function criteriaOf({ settings, project }: Editor, kind: Kind, typed: Typed): Asked {
  const usual = USUAL_SECONDS[kind];
  return {
    threshold: typed.threshold ?? settings.get(silenceLevel),
    minFrames: typed.minLength ?? (usual ? Math.round(usual * project.sampleRate) : settings.get(silenceLength)),
  };
}

/** Says what was looked for, where other criteria might find something. */
function criteriaWords({ words }: Editor, kind: Kind, criteria: Criteria): string {
  const { threshold, minFrames } = criteria;
  if (kind === 'sound' || kind === 'click') return `, above ${words.level(threshold)}`;
  return kind === 'silence'
    ? `, below ${words.level(threshold)} for ${words.length(minFrames)}${autoHint(criteria.tickFrames !== undefined)}`
    : '';
}

function details({ words, track }: Editor, { from, to, channels, level }: Finding): string[] {
  const some = channels && channels.length < track.channels;
  return [
    level === undefined ? words.length(to - from) : words.level(level),
    ...(some ? [channelWords(channels)] : []),
  ];
}

function dataOf({ from, to, channels, level }: Finding): Data {
  return { start: from, end: to, channels: channels?.map((index) => index + 1), levelDb: level && toDecibels(level) };
}

function go(editor: Editor, kind: Kind, forwards: boolean, typed: Typed): Outcome | Promise<Outcome> {
  const { here, track, playback, project } = editor;
  const asked = criteriaOf(editor, kind, typed);
  const end = trackFrames(track);
  const behind = here - (playback.status ? Math.round(PLAYING_GRACE_SECONDS * project.sampleRate) : 0);
  return searchBy(
    editor,
    asked,
    forwards ? { from: here, to: end } : { from: here, to: 0 },
    (survey, criteria) =>
      forwards ? findNext(survey, kind, here, criteria) : findPrevious(survey, kind, behind, criteria),
    (found, criteria) => {
      if (!found)
        throw new Failure(`No ${forwards ? 'later' : 'earlier'} ${kind}${criteriaWords(editor, kind, criteria)}`);
      const place = `${KIND_WORDS[kind].title} at ${editor.words.time(found.from)}`;
      return { ...jump(editor, found.from, [place, ...details(editor, found)].join(', ')), data: dataOf(found) };
    },
  );
}

function stepping(kind: Kind, forwards: boolean): Command {
  const way = forwards ? 'next' : 'previous';
  const params = { clipping: {}, dropout: { minLength }, click: { threshold } }[kind as string] ?? {
    threshold,
    minLength,
  };
  return {
    name: `${way} ${kind}`,
    help: `Go to the ${way} ${KIND_WORDS[kind].meaning}`,
    params: params as Command['params'],
    run: (editor, typed) => go(editor, kind, forwards, typed as Typed),
  };
}

function selecting(kind: Kind): Command {
  return command({
    name: `select ${kind}`,
    help: `Select the ${kind} that the cursor is in`,
    params: { threshold, minLength },
    run(editor, typed) {
      const { cursor } = editor.place;
      const asked = criteriaOf(editor, kind, typed);
      return searchBy(
        editor,
        asked,
        { from: cursor, to: 0 },
        (survey, criteria) => findPrevious(survey, kind, cursor + 1, criteria),
        (found, criteria) => {
          if (!found || found.to <= cursor)
            throw new Failure(`No ${kind} here${criteriaWords(editor, kind, criteria)}`);
          editor.move({ selection: between(found.from, found.to), cursor: found.from });
          return { words: `Selected ${kind}, ${editor.words.range(found)}`, data: dataOf(found) };
        },
      );
    },
  });
}

/** Makes a marker of each finding that has none yet. */
function marked(editor: Editor, kind: Kind, found: readonly Finding[]): string {
  const { project } = editor;
  const { title, noun } = KIND_WORDS[kind];
  const taken = new Set(itemsOf(project.markers).map(({ position, frames }) => `${position} ${frames}`));
  const markers = found
    .map(({ from, to }, index) => ({
      position: from,
      frames: kind === 'click' ? 0 : to - from,
      name: `${title} ${index + 1}`,
    }))
    .filter(({ position, frames }) => !taken.has(`${position} ${frames}`));
  if (markers.length === 0) return `Already marked, ${count(found.length, noun)}`;
  const what = count(markers.length, noun);
  editor.commit(`marking of ${what}`, { ...project, markers: exchanged(project.markers, [], markers) });
  return `Marked ${what}`;
}

function listed(editor: Editor, kind: Kind, found: readonly Finding[], by: string): Outcome {
  const { words, place } = editor;
  const rows = found.map((finding) => ({
    text: [words.time(finding.from), ...details(editor, finding)].join('\t'),
    run: `goto ${finding.from}smp`,
  }));
  const frames = found.reduce((sum, { from, to }) => sum + to - from, 0);
  return {
    words: `${count(found.length, KIND_WORDS[kind].noun)}${kind === 'click' ? '' : `, ${words.length(frames)} in all`}${by}`,
    list: {
      rows,
      current: Math.max(
        0,
        found.findLastIndex(({ from }) => from <= place.cursor),
      ),
    },
  };
}

export const find: Family = {
  name: 'Find',
  settings: [silenceLevel, silenceLength, cacheMemory, cacheDisk],
  commands: [
    ...KINDS.flatMap((kind) => [stepping(kind, true), stepping(kind, false)]),
    selecting('sound'),
    selecting('silence'),
    command({
      name: 'loudest',
      help: 'Go to the highest sample of the selection or the track',
      run(editor) {
        const range = scopeOf(editor);
        return editor.scanning.search(
          range,
          (survey) => findLoudest(survey, range),
          (found) => {
            if (!found) throw new Failure('No loudest point: it is all digital silence');
            const { words, track } = editor;
            const channel = track.channels > 1 ? `, ${channelWords([found.channel])}` : '';
            const { frame, level } = found;
            return {
              ...jump(editor, frame, `Loudest at ${words.time(frame)}, ${words.level(level)}${channel}`),
              data: dataOf({ from: frame, to: frame + 1, channels: [found.channel], level }),
            };
          },
        );
      },
    }),
    command({
      name: 'find',
      help: 'List the sounds, silences, clipping, dropouts or clicks of the selection or the track, or mark them',
      params: {
        kind: required(choice(KINDS), 'what to find'),
        mark: flag('make a marker of each'),
        threshold,
        minLength,
      },
      run(editor, { kind, mark, ...typed }) {
        if (mark) editor.checkEditable();
        const range = scopeOf(editor);
        const asked = criteriaOf(editor, kind, typed);
        return searchBy(
          editor,
          asked,
          range,
          (survey, criteria) => findAll(survey, kind, range, criteria, (_, amount) => amount > MOST_FINDINGS),
          (all, criteria) => {
            const found = all.slice(0, MOST_FINDINGS);
            const floor = asked.threshold === 'auto' && { thresholdDb: toDecibels(criteria.threshold) };
            const data = { count: found.length, ...floor, rows: found.map(dataOf) };
            if (all.length === 0) {
              const scope = editor.range ? ' in the selection' : '';
              return { words: `No ${kind}${scope}${criteriaWords(editor, kind, criteria)}`, data };
            }
            const outcome = {
              ...(mark
                ? { words: marked(editor, kind, found) }
                : listed(editor, kind, found, floor ? criteriaWords(editor, kind, criteria) : '')),
              data,
            };
            if (all.length === found.length) return outcome;
            const rest = editor.words.time(all[MOST_FINDINGS].from);
            return { ...outcome, warning: `Stopped at ${MOST_FINDINGS}; select from ${rest} on for more` };
          },
        );
      },
    }),
  ],
};
