// Has Ink lay out the bars and dialogs around the waveform.
import { PassThrough } from 'node:stream';
import { Box, type BoxProps, type Instance, render, Text } from 'ink';
import type { ReactElement, ReactNode } from 'react';
import { Fragment } from 'react/jsx-runtime';
import { roomFor } from '../screen/dialog-room.ts';
import { Layout, type TextRun } from '../screen/splice.ts';
import { App, type AppProps } from './app.tsx';
import { Ends, Row } from './text.tsx';

/** All that Ink needs to know of a tree of components: its boxes, and a character for each row of text. */
type Skeleton = string | { readonly box: BoxProps; readonly children: Skeleton[] };

const MOST_FRAMES = 200;

function elementOf(skeleton: Skeleton, key = 0): ReactElement {
  if (typeof skeleton === 'string') return <Text key={key}>{skeleton}</Text>;
  return (
    <Box key={key} {...skeleton.box}>
      {skeleton.children.map(elementOf)}
    </Box>
  );
}

/**
 * Runs Ink on a stream of its own, and hands over its frames. Only the screen layer writes to the terminal.
 * Most keys change texts and move nothing, so Ink is asked once for each skeleton. For that, components use no hooks.
 */
export class Chrome {
  /** It is reached through here, so that the dialogs load after the first frame too. */
  readonly roomFor = roomFor;
  private readonly layout = new Layout();
  private readonly frames = new Map<string, string>();
  private instance: Instance | undefined;
  private written = '';
  private readonly stream = Object.assign(new PassThrough(), {
    columns: 80,
    write: (frame: string): boolean => {
      this.written = frame;
      return true;
    },
  });

  render(props: AppProps): Layout {
    const { layout, frames } = this;
    layout.begin();
    const [skeleton] = this.skeletonsOf(App(props));
    const key = JSON.stringify(skeleton);
    if (frames.size > MOST_FRAMES) frames.clear();
    const frame = frames.get(key) ?? this.layOut(skeleton, props.columns);
    frames.set(key, frame);
    layout.end(frame);
    return layout;
  }

  close(): void {
    this.instance?.unmount();
  }

  private skeletonsOf(node: ReactNode): Skeleton[] {
    if (Array.isArray(node)) return node.flatMap((child) => this.skeletonsOf(child));
    if (!node) return [];
    const { type, props } = node as ReactElement<{
      children?: ReactNode;
      parts: TextRun[];
      left: TextRun[];
      right: TextRun[];
    }>;
    if (type === Row) return [this.layout.handleOf(props.parts)];
    if (type === Ends) return [this.layout.handleOf(props.left, props.right)];
    if (type === Text) return [props.children as string];
    if (type === Fragment) return this.skeletonsOf(props.children);
    if (type !== Box) return this.skeletonsOf((type as (props: unknown) => ReactNode)(props));
    const { children, ...box } = props;
    return [{ box: box as BoxProps, children: this.skeletonsOf(children) }];
  }

  private layOut(skeleton: Skeleton, columns: number): string {
    this.stream.columns = columns;
    const stream = this.stream as unknown as NodeJS.WriteStream & NodeJS.ReadStream;
    // In debug mode Ink gives each frame whole and at once, also where CI is set.
    const options = {
      stdout: stream,
      stderr: stream,
      stdin: stream,
      debug: true,
      patchConsole: false,
      isScreenReaderEnabled: false,
      exitOnCtrlC: false,
    };
    if (this.instance) this.instance.rerender(elementOf(skeleton));
    else this.instance = render(elementOf(skeleton), options);
    return this.written;
  }
}
