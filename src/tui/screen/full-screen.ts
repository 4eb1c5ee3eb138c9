import type { Editor } from '../../editor/index.ts';
import { Spectra } from '../../editor/index.ts';
import type { TerminalSize } from '../../system/index.ts';
import { toAscii } from '../canvas/ascii.ts';
import { Budget } from '../canvas/column-cache.ts';
import type { Grid } from '../canvas/grid.ts';
import { gutterOf } from '../canvas/layout.ts';
import { drawPicture, newCaches } from '../canvas/picture.ts';
import { type Theme, themeFor } from '../canvas/theme.ts';
import type { Chrome } from '../components/chrome.tsx';
import type { Controller, Message } from '../controller.ts';
import type { FrontEnd } from '../front-end.ts';
import type { Input } from '../input/key-decoder.ts';
import type { Tutorial } from '../tutorial.ts';
import { Terminal } from './terminal.ts';

export const SMALLEST = { columns: 40, rows: 10 };
/** The title above the picture, and the outcome, status and hints below it. */
const ROWS_ABOVE = 1;
const ROWS_BELOW = 3;
/** How long a frame may spend on columns that it lacks. The rest follow in further frames. */
const SKETCH_BUDGET_MS = 2;
const FIRST_BUDGET_MS = 50;
const KEY_BUDGET_MS = 3;
const BUDGET_MS = 4;
/** What moves by itself, such as the playhead, is drawn no more often than this, and kept to this many bytes a second. */
const TICK_MS = 50;
const TICK_BYTES_PER_SECOND = 9000;
const LONGEST_TICK_MS = 400;
const SCAN_TICK_MS = 120;
/** The pause between two passes over the columns that a scan may have improved. */
const SWEEP_REST_MS = 200;

/** The editor on the whole of a terminal: the picture, and around it what Ink lays out. */
export class FullScreen implements FrontEnd {
  private readonly terminal: Terminal;
  private readonly caches = newCaches();
  private controller: Controller | undefined;
  /** What was typed before there was a controller. */
  private readonly typedAhead: Input[][] = [];
  private chrome: Chrome | undefined;
  private tutorial: Tutorial | undefined;
  private messages: Message[] = [];
  /** Whether the messages have been on screen since before the last key, so that a new one replaces them. */
  private messagesSeen = false;
  private due: { atMs: number; cancel(): void } | undefined;
  /** Whether a key has come since the last frame. */
  private keyed = false;
  private nextTickMs = 0;
  /** The share of the scan that the columns are being brought up to, and when that was last being worked on. */
  private sweep = { progress: 0, busyMs: Number.NEGATIVE_INFINITY };
  private closed = false;

  constructor(
    private readonly editor: Editor,
    private readonly hasLessons: boolean,
    private readonly sizeAtStart?: TerminalSize,
  ) {
    this.terminal = new Terminal(
      { input: (inputs) => this.take(inputs), changed: () => this.changed() },
      themeFor(editor.settings).ascii,
      sizeAtStart,
    );
    editor.subscribe(() => this.schedule(this.nextTickMs));
  }

  /**
   * Draws the waveform alone, since the commands and Ink take longer to load than everything else together. A sketch
   * comes before it, except over SSH, where sending one may take longer than it saves.
   */
  showFirst(): void {
    if (this.sizeAtStart && !process.env.SSH_CONNECTION) this.draw(SKETCH_BUDGET_MS);
    this.terminal.listen();
    this.draw(FIRST_BUDGET_MS);
  }

  attach(controller: Controller): void {
    this.controller = controller;
  }

  async start(tutorial?: Tutorial): Promise<void> {
    this.tutorial = tutorial;
    for (const inputs of this.typedAhead.splice(0)) this.take(inputs);
    this.editor.scanning.start();
    const { Chrome } = await import('../components/chrome.tsx');
    if (this.closed) return;
    this.chrome = new Chrome();
    this.changed();
  }

  say(message: Message): void {
    if (message.kind === 'narration' && message.key !== undefined && !this.messagesSeen) return;
    // An outcome and its warning are shown together, as are the warnings of opening.
    const adds = !this.messagesSeen && (message.kind === 'warning' || message.kind === 'news');
    this.messages = message.kind === 'narration' ? [] : [...(adds ? this.messages.slice(-2) : []), message];
    this.messagesSeen = false;
    this.changed();
  }

  changed(): void {
    this.schedule(0);
  }

  lessonChanged(): void {
    this.changed();
  }

  redraw(): void {
    this.terminal.forget();
  }

  settle(): Promise<void> {
    this.closed = true;
    return this.terminal.settle();
  }

  close(): void {
    this.closed = true;
    this.due?.cancel();
    this.terminal.close();
    this.chrome?.close();
  }

  private take(inputs: Input[]): void {
    if (!this.controller) {
      this.typedAhead.push(inputs);
      return;
    }
    this.messagesSeen = true;
    this.keyed = true;
    this.fitWidth();
    this.controller.handle(...inputs);
  }

  /** Asks for a frame at a time by `performance.now`, unless one is due sooner. */
  private schedule(atMs: number): void {
    if (this.closed || (this.due && this.due.atMs <= atMs)) return;
    this.due?.cancel();
    const draw = (): void => this.draw(this.keyed ? KEY_BUDGET_MS : BUDGET_MS);
    const waitMs = atMs - performance.now();
    if (waitMs > 0) {
      const timer = setTimeout(draw, waitMs);
      this.due = { atMs, cancel: () => clearTimeout(timer) };
    } else {
      const immediate = setImmediate(draw);
      this.due = { atMs: 0, cancel: () => clearImmediate(immediate) };
    }
  }

  /** Tells the editor how wide the waveform is, and returns the width of the labels beside it. */
  private fitWidth(): number {
    const { editor, terminal } = this;
    const gutter = gutterOf(editor.preview ?? editor.project, terminal.columns);
    const columns = Math.max(SMALLEST.columns, terminal.columns) - gutter - 1;
    if (columns !== editor.columns) {
      editor.columns = columns;
      editor.move({ cursor: editor.place.cursor });
    }
    return gutter;
  }

  private draw(budgetMs: number): void {
    this.due?.cancel();
    this.due = undefined;
    if (this.closed || !this.terminal.ready) return;
    const { terminal } = this;
    const theme = themeFor(this.editor.settings, terminal.lightBackground);
    const grid = terminal.blankGrid();
    const { library } = this.editor.scanning;
    const { sweep } = this;
    const { progress } = library;
    if (progress === 1 || progress < sweep.progress || performance.now() - sweep.busyMs > SWEEP_REST_MS) {
      sweep.progress = progress;
      sweep.busyMs = performance.now();
    }
    const budget = new Budget(budgetMs, sweep.progress, !this.keyed);
    this.keyed = false;
    if (grid.columns < SMALLEST.columns || grid.rows < SMALLEST.rows) {
      grid.write(0, 0, 'Window too small', theme.strong);
      grid.write(0, 1, `Needs ${SMALLEST.columns}x${SMALLEST.rows}`, theme.text);
    } else {
      this.compose(grid, theme, budget);
    }
    if (theme.ascii) toAscii(grid);
    const bytes = terminal.show(grid);
    const nowMs = performance.now();
    this.nextTickMs = nowMs + Math.max(TICK_MS, Math.min(LONGEST_TICK_MS, (1000 * bytes) / TICK_BYTES_PER_SECOND));
    if (budget.unfinished) sweep.busyMs = nowMs;
    if (this.chrome) this.editor.scanning.start();
    // Until Ink is there, more columns would only keep it from loading.
    if (budget.unfinished && this.chrome) this.changed();
    else if (budget.progress < 1) this.schedule(Math.max(this.nextTickMs, nowMs + SCAN_TICK_MS));
  }

  private compose(grid: Grid, theme: Theme, budget: Budget): void {
    const { editor, controller, caches, messages, tutorial } = this;
    const gutter = this.fitWidth();
    const { columns, rows } = grid;
    const { place, window } = editor;
    const playhead = editor.take?.head ?? editor.playback.status?.frame;
    const scene = {
      grid,
      theme: editor.take ? { ...theme, playhead: theme.clipped, playheadGround: theme.recordGround } : theme,
      project: editor.preview ?? editor.project,
      place,
      window,
      gutter,
      playhead,
      caches,
      budget,
    };
    const lessonRows = this.hasLessons ? (columns < 160 ? 3 : 2) : 0;
    const scanned = editor.scanning.library.progress;
    const layout = controller && this.chrome?.render({ controller, messages, tutorial, columns, rows, scanned });
    const panelTop = layout?.panelTop(rows) ?? rows;
    const fullRows = Math.max(4, rows - ROWS_ABOVE - ROWS_BELOW - lessonRows);
    const room = this.chrome?.roomFor(controller?.dialogs ?? [], panelTop - ROWS_ABOVE);
    const sources = { library: editor.scanning.library, spectra: editor.service(Spectra) };
    drawPicture({ ...scene, ...sources }, ROWS_ABOVE, Math.max(4, Math.min(fullRows, room?.pictureRows ?? fullRows)));
    layout?.spliceInto(grid, theme);
    room?.drawGraph(grid, theme, panelTop);
  }
}
