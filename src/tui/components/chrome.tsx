import { PassThrough } from 'node:stream';
import { type Instance, render } from 'ink';
import { Layout } from '../screen/splice.ts';
import { App, type AppProps } from './app.tsx';
import { LayoutContext } from './text.tsx';

/** Runs Ink on a stream of its own, and hands over its frames. Only the screen layer writes to the terminal. */
export class Chrome {
  private readonly layout = new Layout();
  private instance: Instance | undefined;
  private readonly stream = Object.assign(new PassThrough(), {
    columns: 80,
    write: (frame: string): boolean => {
      this.layout.frame = frame;
      return true;
    },
  });

  render(props: AppProps): Layout {
    const element = (
      <LayoutContext value={this.layout}>
        <App {...props} />
      </LayoutContext>
    );
    this.layout.begin();
    this.stream.columns = props.columns;
    const stream = this.stream as unknown as NodeJS.WriteStream & NodeJS.ReadStream;
    // In debug mode Ink gives each frame whole and at once, also where CI is set.
    const options = {
      stdout: stream,
      stderr: stream,
      stdin: stream,
      debug: true,
      patchConsole: false,
      isScreenReaderEnabled: false,
    };
    if (this.instance) this.instance.rerender(element);
    else this.instance = render(element, { ...options, exitOnCtrlC: false });
    return this.layout;
  }

  close(): void {
    this.instance?.unmount();
  }
}
