import type { Change } from '../project/index.ts';
import { Playback } from './playback.ts';
import { Scanning } from './scanning.ts';
import { EditorState } from './state.ts';

/** One open editor: its state, and the services that work on it for as long as it is open. It knows no command. */
export class Editor extends EditorState {
  readonly playback: Playback = new Playback(this);
  private readonly services = new Map<unknown, { close?(): void }>();

  /** Where an action "here" happens: at the head while recording or playing, and otherwise at the cursor. */
  get here(): number {
    return this.take?.head ?? this.playback.status?.frame ?? this.place.cursor;
  }

  get scanning(): Scanning {
    return this.service(Scanning);
  }

  /** The editor's one instance of a service, such as `TakeControl`. It is made on first use, and closed at the end. */
  service<Service extends object>(Kind: new (editor: Editor) => Service): Service {
    if (!this.services.has(Kind)) this.services.set(Kind, new Kind(this));
    return this.services.get(Kind) as Service;
  }

  /** It does not wait, since it also runs as the process dies. Returns a line on how to come back, if one is due. */
  close(): string | undefined {
    const recording = this.take !== undefined && this.frontEnd.kind !== 'script';
    this.listeners.clear();
    this.job?.cancel();
    for (const service of this.services.values()) service.close?.();
    this.playback.close();
    const lines = [recording && 'Still recording; trimbin record --stop ends the take', this.work.close()];
    return lines.filter(Boolean).join('. ') || undefined;
  }

  protected projectChanged(changes: readonly Change[]): void {
    this.playback.edit(this.project, changes);
  }
}
