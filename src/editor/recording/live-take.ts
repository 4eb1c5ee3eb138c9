import { type AudioFile, closeAudioFile, openAudioFile, refreshAudioFile } from '../../formats/index.ts';
import { countOf } from '../../project/index.ts';
import { LevelMeter, NOTE_SUFFIX, type TakeLink, type TakeState } from '../../streamer/index.ts';
import type { Editor } from '../editor.ts';
import type { Take } from '../live.ts';
import { fittingZoom, showing, type View } from '../view.ts';
import { count } from '../words.ts';
import { keptFrames, placingOf, withTake } from './placed-take.ts';
import { diskWords, lossWords } from './take-words.ts';

const LOW_DISK_SECONDS = 120;
/** The least room that a view of the whole project keeps ahead of the head. */
const ROOM_SECONDS = 20;

/** A take as the editor shows it while it is recorded: its waveform, meters and badges. */
export class LiveTake implements Take {
  readonly meter: LevelMeter;
  /** Beside its note, wherever the work's folder is now. */
  readonly path: string;
  private file: AudioFile | undefined;
  private markers: number;
  /** The zoom that stands in for a view of the whole project, until the user chooses another. */
  private roomyZoom = 0;
  private told = { losses: 0, lowDisk: false };
  private hasBegun = false;
  private toldWarning: string | undefined;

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

  /** The end of what is drawn, which is a moment behind the input. */
  get head(): number {
    return this.placeOf(this.file?.frames ?? this.link.state.frames);
  }

  /** A line for when the disk is about to fill. */
  get diskWarning(): string | undefined {
    const { diskSeconds = Number.POSITIVE_INFINITY } = this.link.state;
    return diskSeconds < LOW_DISK_SECONDS ? `Only ${diskWords(diskSeconds)}` : undefined;
  }

  addMarker(name = `Marker ${this.markers + 1}`): string {
    this.markers++;
    const position = this.link.state.frames;
    this.link.send({ type: 'marker', position, name });
    return `${name} at ${this.editor.words.time(this.placeOf(position))}`;
  }

  /** Takes it off the screen. */
  hide(): void {
    const { editor } = this;
    [editor.take, editor.meters] = [undefined, undefined];
    for (const key of ['disk', 'lost']) editor.badges.delete(key);
    editor.preview = undefined;
    const { view } = editor.place;
    if (this.roomyZoom && view.framesPerColumn === this.roomyZoom)
      editor.move({ view: { ...view, framesPerColumn: 0 } });
    this.roomyZoom = 0;
  }

  /** The editor's peaks go on knowing the file, so it stays open for as long as they do. */
  close(): void {
    if (this.file) closeAudioFile(this.file);
    this.file = undefined;
  }

  private placeOf(fileFrame: number): number {
    const { state } = this.link;
    return placingOf(state).position + keptFrames(state, fileFrame);
  }

  /** A view that fitted the growing project would redraw everything again and again, so it widens in leaps. */
  private viewOfHead(): View {
    const { editor, head } = this;
    const { place, project, columns, window, frames } = editor;
    const { view } = place;
    if (view.framesPerColumn !== 0 && view.framesPerColumn !== this.roomyZoom) return showing(view, window, head, 0);
    if (head < frames || (view.framesPerColumn !== 0 && showing(view, window, head) === view)) return view;
    const room = Math.max(ROOM_SECONDS * project.sampleRate, head / 2);
    this.roomyZoom = fittingZoom(head + room, columns, project.sampleRate);
    return { ...view, from: 0, framesPerColumn: this.roomyZoom };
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
    const { editor, told, diskWarning } = this;
    const { losses } = state;
    this.told = { losses, lowDisk: told.lowDisk || diskWarning !== undefined };
    // One that came with the first audio is in the outcome of the command.
    if (state.warning && state.warning !== this.toldWarning && this.hasBegun) editor.warn(state.warning);
    [this.toldWarning, this.hasBegun] = [state.warning, state.frames > 0];
    if (losses > told.losses) editor.warn(lossWords(state, editor.words));
    else if (diskWarning && !told.lowDisk) editor.warn(diskWarning);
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
    const view = this.viewOfHead();
    if (view !== editor.place.view) editor.move({ view });
  }
}
