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
import { between, cacheDisk, cacheMemory, choice, type Data, duration, type Outcome } from '../../editor/index.ts';
import { trackFrames } from '../../project/index.ts';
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
import { BAND_SEARCHES } from './find-band.ts';
import { MOST_FINDINGS, reportFindings, searchStart } from './findings.ts';
import { jump } from './move.ts';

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
  const { here, track } = editor;
  const asked = criteriaOf(editor, kind, typed);
  const end = trackFrames(track);
  const behind = searchStart(editor, false);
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

export const find: Family = {
  name: 'Find',
  settings: [silenceLevel, silenceLength, cacheMemory, cacheDisk],
  commands: [
    ...KINDS.flatMap((kind) => [stepping(kind, true), stepping(kind, false)]),
    ...BAND_SEARCHES,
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
            const isAuto = asked.threshold === 'auto';
            const outcome = reportFindings(editor, all, mark, {
              ...KIND_WORDS[kind],
              none: kind,
              criteria: criteriaWords(editor, kind, criteria),
              saysCriteria: isAuto,
              isPoint: kind === 'click',
              details: (found) => details(editor, found),
              dataOf,
            });
            return isAuto
              ? { ...outcome, data: { ...outcome.data, thresholdDb: toDecibels(criteria.threshold) } }
              : outcome;
          },
        );
      },
    }),
  ],
};
