// An editor's side of `trimbin ssh`: it shows the link's notices, tells where the user is, and pauses while they are away.
import { type Editor, restoredPlace } from '../../editor/index.ts';
import type { Cue } from '../../streamer/index.ts';
import { realPaths } from '../absent-editors.ts';
import type { Bookmark, FromEditor, ToEditor } from '../messages.ts';

const REPORT_MS = 300;
/** After a longer break, sound that started by itself would startle. The cursor goes to where it stopped instead. */
const PLAYS_ON_MS = 60_000;

/** Where the user was, if this editor takes the place of one that was lost with the link. */
export function takeBookmark(): Bookmark | undefined {
  const text = process.env.TRIMBIN_BOOKMARK;
  delete process.env.TRIMBIN_BOOKMARK;
  return text ? JSON.parse(text) : undefined;
}

function tell(message: FromEditor): void {
  if (process.connected) process.send?.(message, undefined, undefined, () => {});
}

/** Stops what is playing, and returns what goes on from the last that was heard. */
function pause(editor: Editor, unheardMs: number): (() => void) | undefined {
  const { playback, project } = editor;
  const { status } = playback;
  if (!status || editor.take) return undefined;
  const cue: Cue | undefined = playback.cue;
  playback.stop();
  if (!cue) return undefined;
  const unheard = Math.round((unheardMs / 1000) * project.sampleRate * (cue.speed ?? 1));
  const start = Math.min(Math.max(cue.from, status.frame - unheard), (cue.to ?? editor.frames) - 1);
  const pausedAtMs = Date.now();
  return () => {
    if (playback.status || editor.project !== project) return;
    if (Date.now() - pausedAtMs > PLAYS_ON_MS) editor.move({ cursor: start });
    else playback.play({ ...cue, start }).catch((error: unknown) => editor.warn(error));
  };
}

/** Does nothing unless the editor was started by `trimbin ssh`. Returns what to call when it has closed. */
export function joinLink(editor: Editor, bookmark?: Bookmark): () => void {
  if (!process.env.TRIMBIN_TAG || !process.send) return () => {};
  if (bookmark) editor.move(restoredPlace(bookmark.place));
  let resume: (() => void) | undefined;
  const receive = (message: ToEditor): void => {
    if (message.type === 'notice') {
      if (message.badge) editor.badges.set(message.topic, message.badge);
      else editor.badges.delete(message.topic);
      editor.changed({ words: '', warning: message.text });
    } else if (message.type === 'away') {
      resume ??= pause(editor, message.sinceMs);
    } else if (message.type === 'audible') {
      resume?.();
      resume = undefined;
    }
  };
  let [reported, timer]: [string, NodeJS.Timeout | undefined] = ['', undefined];
  const report = (): void => {
    timer = undefined;
    const { work, job, take } = editor;
    const state = { bookmark: { paths: realPaths(work.names), place: work.place }, busy: Boolean(job ?? take) };
    if (JSON.stringify(state) !== reported) tell({ type: 'state', ...state });
    reported = JSON.stringify(state);
  };
  editor.subscribe(() => {
    timer ??= setTimeout(report, REPORT_MS);
  });
  process.on('message', receive);
  report();
  tell({ type: 'opened' });
  return () => {
    clearTimeout(timer);
    process.off('message', receive);
  };
}
