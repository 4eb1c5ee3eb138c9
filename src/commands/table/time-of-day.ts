import { clockOriginOf, DAY_SECONDS, dateText, firstDayOf, NO_CLOCK } from '../../analysis/index.ts';
import type { Editor } from '../../editor/index.ts';
import { choice, integer, plain, type ValueType } from '../../editor/index.ts';
import { dayOf } from '../../formats/index.ts';
import { Failure } from '../../system/index.ts';
import { command, type Family, option, optional, required } from '../language/command.ts';
import { jump } from './move.ts';
import { look } from './view.ts';

/** In seconds since midnight. */
const clockTime: ValueType<number> = {
  name: 'HH:MM[:SS]',
  parse(typed) {
    const match = /^(\d\d?)(?:[:h](\d\d)(?:[:m](\d\d(?:\.\d+)?)s?)?)?\s*(am|pm)?$/.exec(plain(typed));
    const [hours, minutes, seconds] = [1, 2, 3].map((group) => Number(match?.[group] ?? 0));
    const half = match?.[4];
    if (!match || minutes >= 60 || seconds >= 60 || (half ? hours < 1 || hours > 12 : hours >= 24)) {
      throw new Failure(`${typed} is not a time of day; write it as 14:30, 14:30:05.5 or 2:30pm`);
    }
    return (half ? (hours % 12) + (half === 'pm' ? 12 : 0) : hours) * 3600 + minutes * 60 + seconds;
  },
};

/** In days since 1 January 1970. */
const calendarDate: ValueType<number> = {
  name: 'YYYY-MM-DD',
  parse(typed) {
    const day = dayOf(plain(typed));
    if (day !== undefined && dateText(day) === plain(typed)) return day;
    throw new Failure(`${typed} is not a date; write it as 2024-05-01`);
  },
};

function dayNumber({ project }: Editor, date: number): number {
  const first = firstDayOf(project);
  if (first === undefined) throw new Failure('The recording has no date. Count its days with --day');
  return date - first + 1;
}

function dateAt(editor: Editor, frame: number): string | undefined {
  const first = firstDayOf(editor.project);
  return first === undefined
    ? undefined
    : dateText(first + Math.floor((originOf(editor) + frame) / editor.project.sampleRate / DAY_SECONDS));
}

function originOf({ project }: Editor): number {
  const origin = clockOriginOf(project);
  if (origin !== undefined) return origin;
  throw new Failure(`No time of day: ${NO_CLOCK}`);
}

function clockWords(editor: Editor, frame: number): string {
  const milliseconds = Math.round((1000 * (originOf(editor) + frame)) / editor.project.sampleRate);
  const day = Math.floor(milliseconds / 1000 / DAY_SECONDS) + 1;
  const date = editor.work.sources.length > editor.project.tracks.length && dateAt(editor, frame);
  return `${new Date(milliseconds).toISOString().slice(11, 23).replace('.000', '')}${day > 1 ? ` on day ${day}` : ''}${date ? `, ${date}` : ''}`;
}

export const timeOfDay: Family = {
  name: 'Time of day',
  commands: [
    command({
      name: 'goto clock',
      help: 'Put the cursor at a time of day',
      params: {
        time: required(clockTime, 'a time of day'),
        day: option(
          integer(1),
          'the day, where the one that the recording starts on is 1; the first that has the time if left out',
        ),
        date: option(calendarDate, 'the date, in place of --day'),
      },
      run(editor, { time, date, day = date === undefined ? undefined : dayNumber(editor, date) }) {
        const { project, frames, words } = editor;
        const [origin, dayFrames] = [originOf(editor), DAY_SECONDS * project.sampleRate];
        const first = Math.round(time * project.sampleRate) - origin;
        const frame = first + dayFrames * (day === undefined ? Number(first < 0) : day - 1);
        if (frame < 0 || frame > frames) {
          throw new Failure(
            `Not in the recording, which runs from ${clockWords(editor, 0)} to ${clockWords(editor, frames)}`,
          );
        }
        return jump(editor, frame, `${clockWords(editor, frame)}, ${words.time(frame)} from the start`);
      },
    }),
    command({
      name: 'clock',
      help: 'Say the time of day at the cursor or the playhead',
      run: (editor) => ({
        words: clockWords(editor, editor.here),
        data: {
          clockSeconds: (originOf(editor) + editor.here) / editor.project.sampleRate,
          date: dateAt(editor, editor.here),
        },
      }),
    }),
    command({
      name: 'ruler',
      help: 'Label the ruler with the time from the start or the time of day; alone, switch to the other',
      params: { kind: optional(choice(['elapsed', 'clock']), 'a kind of time') },
      run(editor, { kind }) {
        const timeOfDay = kind ? kind === 'clock' : !editor.place.view.timeOfDay;
        const words = timeOfDay ? `Time of day, from ${clockWords(editor, 0)}` : 'Elapsed time';
        look(editor, { timeOfDay });
        return words;
      },
    }),
  ],
};
