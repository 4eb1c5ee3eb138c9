// Asks a terminal whether it draws pixels, and how.
import { inForeground } from '../../system/index.ts';

/** Every terminal answers the last question, so only a line to something else waits this long. */
const ANSWER_MS = 1500;
/** Those of a VT340, which is all that can be counted on. */
const [FEWEST_COLOURS, USUAL_CELL] = [16, { width: 10, height: 20 }];
const LARGEST_CELL_PIXELS = 500;

const ASK_KITTY = '\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\';
/** The size of a cell and of the window, the number of colours, the largest sixel picture, and what the terminal is. */
const ASK_REST = '\x1b[16t\x1b[14t\x1b[?1;1;0S\x1b[?2;1;0S\x1b[c';

export const PROTOCOLS = ['sixel', 'kitty'] as const;

export interface Graphics {
  readonly protocol: (typeof PROTOCOLS)[number] | undefined;
  readonly colours: number;
  /** In pixels. */
  readonly cell: { readonly width: number; readonly height: number };
  readonly largest?: { readonly width: number; readonly height: number };
}

export function graphicsOf(answers: string, columns: number, rows: number): Graphics {
  const numbers = (form: RegExp): number[] => form.exec(answers)?.slice(1).map(Number) ?? [];
  const [windowHeight, windowWidth] = numbers(/\[4;(\d+);(\d+)t/);
  const [height = Math.floor(windowHeight / rows), width = Math.floor(windowWidth / columns)] =
    numbers(/\[6;(\d+);(\d+)t/);
  const cell = [width, height].every((side) => side > 0 && side <= LARGEST_CELL_PIXELS)
    ? { width, height }
    : USUAL_CELL;
  if (answers.includes('_Gi=31;OK')) return { protocol: 'kitty', colours: 256, cell };
  const [colours = 256] = numbers(/\[\?1;0;(\d+)S/);
  const [mostWidth, mostHeight] = numbers(/\[\?2;0;(\d+);(\d+)S/);
  const hasSixel = /\[\?\d+(;\d+)*;4(;\d+)*c/.test(answers) && colours >= FEWEST_COLOURS;
  const largest = mostWidth > 0 && mostHeight > 0 ? { width: mostWidth, height: mostHeight } : undefined;
  return {
    protocol: hasSixel ? 'sixel' : undefined,
    colours: Math.max(FEWEST_COLOURS, Math.min(2 ** 16, colours)),
    cell,
    largest,
  };
}

function ask(questions: string): Promise<string> {
  const { stdin, stdout } = process;
  return new Promise((resolve) => {
    let answers = '';
    const done = (): void => {
      clearTimeout(timer);
      stdin.off('data', take).setRawMode(false).pause();
      resolve(answers);
    };
    const take = (bytes: Buffer): void => {
      answers += bytes.toString('latin1');
      if (/\[\?[\d;]*c/.test(answers) || answers.includes('\x03')) done();
      if (answers.includes('\x03')) process.kill(process.pid, 'SIGINT');
    };
    const timer = setTimeout(done, ANSWER_MS);
    stdin.setRawMode(true).on('data', take);
    stdout.write(questions);
  });
}

export async function askForGraphics(): Promise<Graphics> {
  const { stdin, stdout, env } = process;
  const canAsk = stdin.isTTY && stdout.isTTY && inForeground();
  // These would print kitty's question, or take it for a title.
  const mistakesKitty = /^(screen|tmux|linux|vt)/.test(env.TERM ?? '') || env.TERM_PROGRAM === 'Apple_Terminal';
  return graphicsOf(canAsk ? await ask((mistakesKitty ? '' : ASK_KITTY) + ASK_REST) : '', stdout.columns, stdout.rows);
}
