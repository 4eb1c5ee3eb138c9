import { PeakLibrary } from '../peaks/index.ts';
import type { Editor } from './editor.ts';

/** Keeps the peaks of an editor's sources. A script that never asks for them scans nothing. */
export class Scanning {
  private readonly peaks = new PeakLibrary();

  constructor(private readonly editor: Editor) {}

  /** It knows every source, and can be drawn from at once. */
  get library(): PeakLibrary {
    for (const source of this.editor.work.sources) this.peaks.include(source);
    return this.peaks;
  }

  /** Scans whatever is new, in the background. It is cheap when nothing is. */
  start(): void {
    this.library.scan().catch((error: unknown) => this.editor.warn(error));
  }

  close(): void {
    void this.peaks.close();
  }
}
