import type { Editor } from './editor.ts';

const SNIPPET_SECONDS = 0.09;

/** How an editor plays: its loop and scrub switches, and its speed. Each shows as a badge while it is on. */
export class PlayModes {
  loop = false;
  /** At the same pitch. */
  speed = 1;
  private unsubscribe: (() => void) | undefined;
  private scrubbedFrame = 0;
  private snippetTimer: NodeJS.Timeout | undefined;

  constructor(private readonly editor: Editor) {}

  get scrub(): boolean {
    return this.unsubscribe !== undefined;
  }

  set({ loop = this.loop, speed = this.speed, scrub = this.scrub }): void {
    const { editor } = this;
    [this.loop, this.speed] = [loop, speed];
    this.close();
    if (scrub) {
      this.scrubbedFrame = editor.place.cursor;
      this.unsubscribe = editor.subscribe(() => this.followCursor());
    }
    for (const [key, text] of Object.entries({
      loop: loop && 'loop',
      scrub: scrub && 'scrub',
      speed: speed !== 1 && `speed ${speed}x`,
    })) {
      if (text) editor.badges.set(key, text);
      else editor.badges.delete(key);
    }
    editor.changed();
  }

  close(): void {
    this.unsubscribe?.();
    clearTimeout(this.snippetTimer);
    [this.unsubscribe, this.snippetTimer] = [undefined, undefined];
  }

  /** While a key is held, each snippet is heard whole, and the next is from wherever the cursor is by then. */
  private followCursor(): void {
    const { editor } = this;
    if (editor.playback.status || editor.take) this.scrubbedFrame = editor.place.cursor;
    if (this.snippetTimer || editor.place.cursor === this.scrubbedFrame) return;
    this.snippetTimer = setTimeout(() => this.playSnippet());
  }

  private playSnippet(): void {
    const { editor } = this;
    const from = editor.place.cursor;
    const to = Math.min(editor.frames, from + Math.ceil(SNIPPET_SECONDS * editor.project.sampleRate));
    this.scrubbedFrame = from;
    this.snippetTimer = setTimeout(() => {
      this.snippetTimer = undefined;
      this.followCursor();
    }, 1000 * SNIPPET_SECONDS);
    if (from === to || editor.playback.status || editor.take) return;
    (async (): Promise<unknown> => editor.playback.snippet({ from, to }))().catch((error: unknown) => {
      this.set({ scrub: false });
      editor.warn(error);
    });
  }
}
