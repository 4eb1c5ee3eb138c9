import type { RecentLoudness } from '../../dsp/index.ts';
import { LoudnessMeter } from '../../dsp/index.ts';
import { Capture, LevelMeter, type StreamShape } from '../../streamer/index.ts';
import { Failure } from '../../system/index.ts';
import type { Editor } from '../editor.ts';

/** The input's meters while nothing is recorded. */
export class InputMonitor {
  /** Undefined while it is off. */
  meter: LevelMeter | undefined;
  /** Undefined while it is off. */
  loudness: RecentLoudness | undefined;
  private capture: Capture | undefined;

  constructor(private readonly editor: Editor) {}

  /** Settles once audio is coming in, with anything that the user should know. */
  async start(shape: StreamShape, input: string): Promise<string | undefined> {
    const { editor } = this;
    await this.stop();
    const meter = new LevelMeter(shape.format);
    const loudness = new LoudnessMeter(shape);
    let warning: string | undefined;
    return new Promise((resolve, reject) => {
      const capture = new Capture(shape, input, {
        onWarning(line) {
          warning = line;
        },
        onAudio: (_, peaks, samples) => {
          if (this.capture !== capture) return;
          meter.add(peaks);
          loudness.push(samples);
          this.loudness = loudness.recent;
          this.show(meter);
          resolve(warning);
        },
      });
      this.capture = capture;
      void capture.ended.then((cause) => {
        reject(new Failure(cause ?? 'Monitoring was stopped'));
        if (this.capture !== capture) return;
        if (this.meter && cause) editor.warn(cause);
        void this.stop();
      });
    });
  }

  /** Settles once the device is free. */
  async stop(): Promise<void> {
    const { capture } = this;
    if (!capture) return;
    this.close();
    this.loudness = undefined;
    this.show(undefined);
    await capture.ended;
  }

  close(): void {
    this.capture?.stop();
    this.capture = undefined;
  }

  private show(meter: LevelMeter | undefined): void {
    const { editor } = this;
    this.meter = meter;
    editor.meters = meter && { source: 'in', channels: meter.channels };
    if (meter) editor.badges.set('monitor', 'monitoring');
    else editor.badges.delete('monitor');
    editor.changed();
  }
}
