import { SpectraLibrary } from '../analysis/index.ts';
import { cacheDisk, cacheMemory } from './scanning.ts';
import type { EditorState } from './state.ts';

/** A picture is drawn again no more often than this while it is being scanned. */
const REDRAW_MS = 200;

/** Keeps the spectra of an editor's sources. Nothing is scanned until a spectrogram asks for it. */
export class Spectra {
  private current: { library: SpectraLibrary; limits: string } | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly editor: EditorState) {}

  /** A change of the cache settings replaces it. */
  get library(): SpectraLibrary {
    const { settings, work } = this.editor;
    const limits = `${settings.text(cacheMemory)} ${settings.text(cacheDisk)}`;
    if (this.current?.limits !== limits) {
      this.close();
      const library = new SpectraLibrary(
        { memoryBytes: settings.get(cacheMemory), diskBytes: settings.get(cacheDisk) },
        () => this.redrawSoon(),
      );
      this.current = { library, limits };
    }
    this.current.library.samples = work.sources.reduce((sum, { frames, channels }) => sum + frames * channels, 0);
    this.current.library.inBackground = this.editor.frontEnd.kind !== 'script';
    return this.current.library;
  }

  /** Calls `draw` until nothing in what it gives is provisional. */
  async whenScanned<Picture>(draw: () => Picture, progress: (share: number) => void): Promise<Picture> {
    for (const { library } = this; ; ) {
      const picture = draw();
      const tiles = library.left;
      if (tiles === 0) return picture;
      for (; library.left > 0; await library.next()) progress(1 - library.left / tiles);
    }
  }

  close(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.current?.library.close();
  }

  private redrawSoon(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.editor.changed();
    }, REDRAW_MS).unref();
  }
}
