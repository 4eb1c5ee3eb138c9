import { type AudioFile, closeAudioFile, openAudioFile, refreshAudioFile } from '../../formats/index.ts';
import { countOf } from '../../project/index.ts';
import { LevelMeter, NOTE_SUFFIX, type TakeLink, type TakeState } from '../../streamer/index.ts';
import type { Editor } from '../editor.ts';
import type { Take } from '../live.ts';
import { showing } from '../view.ts';
import { count } from '../words.ts';
import { keptFrames, placingOf, withTake } from './placed-take.ts';
import { diskWords, lossWords } from './take-words.ts';

const LOW_DISK_SECONDS = 120;

/** A take as the editor shows it while it is recorded: its waveform, meters and badges. */
export class LiveTake implements Take {
  readonly meter: LevelMeter;
  /** Beside its note, wherever the work's folder is now. */
  readonly path: string;
  private file: AudioFile | undefined;
  private markers: number;
  private told = { losses: 0, lowDisk: false };

  constructor(
    private readonly editor: Editor,
    readonly link: TakeLink,
  ) {
    this.meter = new LevelMeter(link.state.plan.shape.format);
    this.path = `${link.notePath.slice(0, -NOTE_SUFFIX.length)}.wav`;
    this.markers = countOf(editor.project.markers) + link.state.markers.length - link.state.losses;
    link.onState = (state) => this.show(state);
    editor.take = this;
  }

  get head(): number {
    const { state } = this.link;
    return placingOf(state).position + keptFrames(state, state.frames);
  }

  addMarker(name = `Marker ${this.markers + 1}`): string {
    this.markers++;
    this.link.send({ type: 'marker', position: this.link.state.frames, name });
    return `${name} at ${this.editor.words.time(this.head)}`;
  }

  /** Takes it off the screen. */
  hide(): void {
    const { editor } = this;
    [editor.take, editor.meters] = [undefined, undefined];
    for (const key of ['disk', 'lost']) editor.badges.delete(key);
    editor.preview = undefined;
  }

  /** The editor's peaks go on knowing the file, so it stays open for as long as they do. */
  close(): void {
    if (this.file) closeAudioFile(this.file);
    this.file = undefined;
  }

  private show(state: TakeState): void {
    const { editor, meter } = this;
    meter.add(state.peaks);
    editor.meters = { source: 'in', channels: meter.channels };
    if (state.diskSeconds !== undefined) editor.badges.set('disk', diskWords(state.diskSeconds));
    if (state.losses > 0) editor.badges.set('lost', count(state.losses, 'loss', 'losses'));
    if (editor.frontEnd.kind !== 'script' && !state.ended) {
      this.draw(state);
      this.warn(state);
    }
    editor.changed();
  }

  private warn(state: TakeState): void {
    const { editor, told } = this;
    const { losses, diskSeconds = Number.POSITIVE_INFINITY } = state;
    this.told = { losses, lowDisk: told.lowDisk || diskSeconds < LOW_DISK_SECONDS };
    if (losses > told.losses) editor.warn(lossWords(state, editor.words));
    else if (this.told.lowDisk && !told.lowDisk) editor.warn(`Only ${diskWords(diskSeconds)}`);
  }

  private draw(state: TakeState): void {
    const { editor } = this;
    try {
      if (this.file && !refreshAudioFile(this.file)) return;
      this.file ??= openAudioFile(this.path);
    } catch {
      // Its first block has not reached the disk yet.
      return;
    }
    if (editor.frontEnd.kind === 'screen') editor.scanning.library.grow(this.file);
    editor.show(
      withTake({ store: editor.work.store, project: editor.project, spliceFrames: 0 }, state, this.file).project,
    );
    const view = showing(editor.place.view, editor.window, this.head, 0);
    if (view !== editor.place.view) editor.move({ view });
  }
}
