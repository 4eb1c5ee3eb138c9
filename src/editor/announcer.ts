import { toDecibels } from '../dsp/index.ts';
import type { Cue } from '../streamer/index.ts';
import type { Editor } from './editor.ts';
import { landmarksOf } from './landmarks.ts';
import { InputMonitor } from './recording/input-monitor.ts';
import type { Setting } from './settings.ts';
import { levelBetween } from './values/quantities.ts';
import { onOff, plain } from './values/values.ts';

export const peakLevel = levelBetween(-60, 24);

export const peakWatcher: Setting<number | undefined> = {
  name: 'peak-watcher',
  help: 'The level from which peaks are told as they are played or come in, or off',
  type: {
    name: 'LEVEL',
    choices: () => ['off', '-1dB', '-3dB', '-6dB', '-12dB'],
    parse: (text, context) => (plain(text) === 'off' ? undefined : peakLevel.parse(text, context)),
  },
  fallback: 'off',
};

export const levelTone: Setting<boolean> = {
  name: 'level-tone',
  help: "While monitor is on, beep the input's level: 440 Hz at -24 dB, and an octave higher for each 12 dB",
  type: onOff,
  fallback: 'off',
};

/** A peak is told once it has had time to reach its top, and no sooner after the last than that takes to say. */
const RISE_MS = 150;
const SAYING_MS = 2000;
const TONE_MS = 250;
/** The level tone goes no lower than that of this level. */
const LOWEST_TONE_DB = -48;
const MOST_NAMES = 3;

/** Tells by ear what a screen shows as sound goes by: landmarks, peaks, and the level of an input. */
export class Announcer {
  private head: { run: unknown; project: unknown; frame: number } | undefined;
  private level = 0;
  private peak: { level: number; frame: number | undefined; sinceMs: number } | undefined;
  private peakToldMs = Number.NEGATIVE_INFINITY;
  private toneMs = 0;

  constructor(private readonly editor: Editor) {
    editor.subscribe(() => {
      this.watchHead();
      this.watchPeaks();
      this.soundLevel();
    });
  }

  private watchHead(): void {
    const { editor, head } = this;
    const { status, cue, meter: run } = editor.playback;
    // Each run has a meter of its own. A seek or an edit moves the head without passing anything.
    this.head = status && cue && { run, project: editor.project, frame: status.frame };
    if (!cue || !status || !head || head.run !== run || head.project !== editor.project) return;
    if (head.frame === status.frame) return;
    const passed = this.passed(cue, head.frame, status.frame);
    const more = passed.length > MOST_NAMES ? `, and ${passed.length - MOST_NAMES} more` : '';
    if (passed.length > 0) editor.changed({ words: passed.slice(0, MOST_NAMES).join(', ') + more, live: true });
  }

  private passed({ speed = 1, laps = 1, from, to = this.editor.frames }: Cue, last: number, now: number): string[] {
    const within = (after: number, upTo: number): string[] =>
      (landmarksOf(this.editor, 'words') ?? [])
        .filter(({ frame }) => frame > after && frame <= upTo)
        .map(({ words }) => words);
    if (speed < 0) return within(now - 1, last - 1).reverse();
    return now < last && laps > 1 ? [...within(last, to - 1), ...within(from - 1, now)] : within(last, now);
  }

  private watchPeaks(): void {
    const { editor } = this;
    const { meters, playback, take } = editor;
    const nowMs = performance.now();
    const level = Math.max(0, ...(meters?.channels.map(({ peak }) => peak) ?? []));
    // A meter falls slowly, and what it shows meanwhile is no new peak.
    const rises = level > this.level;
    this.level = level;
    if (rises && level > (this.peak?.level ?? 0) && level >= (editor.settings.get(peakWatcher) ?? Number.NaN)) {
      const frame = take || playback.status ? editor.here : undefined;
      this.peak = { level, frame, sinceMs: this.peak?.sinceMs ?? nowMs };
    }
    const { peak } = this;
    if (!peak || (meters && nowMs < Math.max(peak.sinceMs + RISE_MS, this.peakToldMs + SAYING_MS))) return;
    [this.peak, this.peakToldMs] = [undefined, nowMs];
    const { words, project } = editor;
    const tenth = project.sampleRate / 10;
    const place = peak.frame === undefined ? '' : ` at ${words.time(Math.round(peak.frame / tenth) * tenth)}`;
    editor.changed({ words: `Peak ${words.level(peak.level)}${place}`, live: true });
  }

  private soundLevel(): void {
    const { editor } = this;
    const nowMs = performance.now();
    if (editor.meters?.source !== 'in' || nowMs < this.toneMs + TONE_MS || editor.playback.status) return;
    if (!editor.service(InputMonitor).meter || !editor.settings.get(levelTone)) return;
    this.toneMs = nowMs;
    const levelDb = Math.max(LOWEST_TONE_DB, Math.min(0, toDecibels(this.level)));
    editor.playback.beep(440 * 2 ** ((levelDb + 24) / 12))?.catch((error: unknown) => {
      if (editor.settings.get(levelTone)) editor.warn(error);
      editor.settings.set(levelTone, 'off');
    });
  }
}
