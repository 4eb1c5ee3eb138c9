// Draws a terminal's screen as SVG. Runs of like cells become one shape or one text, which keeps the file small.

const [WIDTH, HEIGHT] = [9, 18];
const [PAPER, INK] = ['#14161a', '#d8dee9'];
const BASIC =
  '000000 cd3131 0dbc79 c9a400 2472c8 bc3fbc 11a8cd cccccc 767676 f14c4c 23d18b f5f543 3b8eea d670d6 29d8fb ffffff';
/** The column and row of each bit of a braille cell. */
const DOTS = ['00', '01', '02', '10', '11', '12', '03', '13'];
const DOT_PITCH = WIDTH / 2;

const WHOLE = [0, 0, WIDTH, HEIGHT];
const ACROSS = [0, 8.5, WIDTH, 1];
/** Left, top, width and height of each box. These are drawn as shapes so that they meet, whatever fonts there are. */
const BOXES = {
  '─': [ACROSS],
  '━': [[0, 7.5, WIDTH, 3]],
  '┴': [ACROSS, [4, 2, 1, 7]],
  '▀': [[0, 0, WIDTH, HEIGHT / 2]],
  '│': [[4, 0, 1, HEIGHT]],
  '┃': [[3, 0, 3, HEIGHT]],
  '▏': [[0, 0, 1, HEIGHT]],
  '▕': [[8, 0, 1, HEIGHT]],
  ...Object.fromEntries(
    [...'▁▂▃▄▅▆▇█'].map((block, index) => [
      block,
      [[0, (HEIGHT * (7 - index)) / 8, WIDTH, (HEIGHT * (index + 1)) / 8]],
    ]),
  ),
};

function paletteColour(index) {
  if (index < 16) return `#${BASIC.split(' ')[index]}`;
  const cube = [36, 6, 1].map((step) => Math.floor((index - 16) / step) % 6).map((level) => level && 55 + 40 * level);
  const parts = index < 232 ? cube : Array(3).fill(8 + 10 * (index - 232));
  return `#${parts.map((part) => part.toString(16).padStart(2, '0')).join('')}`;
}

function coloursOf(cell) {
  const colours = [
    cell.isFgDefault() ? INK : paletteColour(cell.getFgColor()),
    cell.isBgDefault() ? PAPER : paletteColour(cell.getBgColor()),
  ];
  return cell.isInverse() ? colours.toReversed() : colours;
}

/** Boxes by colour. One that continues another to the right or downwards is merged into it. */
class Layer {
  #boxes = new Map();

  add(colour, [x, y, width, height]) {
    if (!this.#boxes.has(colour)) this.#boxes.set(colour, []);
    const boxes = this.#boxes.get(colour);
    const left = boxes.findLast((box) => box.y === y && box.height === height && box.x + box.width === x);
    const above = boxes.findLast((box) => box.x === x && box.width === width && box.y + box.height === y);
    if (left && width === WIDTH) left.width += width;
    else if (above) above.height += height;
    else boxes.push({ x, y, width, height });
  }

  paths(paint, draw) {
    return [...this.#boxes].map(([colour, boxes]) => `<path ${paint}="${colour}" d="${boxes.map(draw).join('')}"/>`);
  }
}

const filled = ({ x, y, width, height }) => `M${x} ${y}h${width}v${height}h${-width}z`;
/** A column of braille dots is one dashed line, in units of the dots' pitch. */
const dashed = ({ x, y, height }) => `M${x} ${y}v${height}`;

/** Each run is stretched to its cells, so that columns line up in any monospaced font. */
function textOf({ column, row, text, colour, bold }) {
  const escaped = text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const length = text.length > 1 ? ` textLength="${text.length * WIDTH}"` : '';
  const style = (colour === INK ? '' : ` fill="${colour}"`) + (bold ? ' font-weight="bold"' : '');
  return `<text x="${column * WIDTH}" y="${row * HEIGHT + 14}"${length}${style}>${escaped}</text>`;
}

/** A sign beyond ASCII may come from a font of another width, so it stands alone. */
function addCharacter(runs, next) {
  const run = runs.at(-1);
  const alike = run?.row === next.row && run.colour === next.colour && run.bold === next.bold;
  const gap = alike && /^[ -~]+$/.test(run.text + next.text) ? next.column - run.column - run.text.length : Infinity;
  if (gap <= 1) run.text += ' '.repeat(gap) + next.text;
  else runs.push(next);
}

/** A full screen is drawn whole, and plain lines as far as they go, less a shell's last prompt. */
function rowsOf({ rows, buffer: { active } }) {
  if (active.type === 'alternate') return rows;
  const lines = Array.from({ length: rows }, (_, row) =>
    active
      .getLine(active.baseY + row)
      .translateToString()
      .trim(),
  );
  return lines.findLastIndex((line) => line !== '' && line !== '$') + 1;
}

/** `emulator` is an @xterm/headless terminal. */
export function svgOf(emulator) {
  const { cols, buffer } = emulator;
  const rows = rowsOf(emulator);
  const [grounds, shapes, dots, runs] = [new Layer(), new Layer(), new Layer(), []];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < cols; column++) {
      const cell = buffer.active.getLine(buffer.active.baseY + row).getCell(column);
      const [[colour, back], text] = [coloursOf(cell), cell.getChars().trim()];
      const placed = ([left, top, ...size]) => [column * WIDTH + left, row * HEIGHT + top, ...size];
      const code = text.codePointAt(0);
      if (back !== PAPER) grounds.add(back, placed(WHOLE));
      if (cell.isUnderline()) shapes.add(colour, placed([0, HEIGHT - 2, WIDTH, 1]));
      if (code >> 8 === 0x28) {
        const raised = DOTS.filter((_, bit) => code & (1 << bit));
        for (const [x, y] of raised) dots.add(colour, [2 * column + Number(x), 4 * row + Number(y), 1, 1]);
      } else if (BOXES[text]) for (const box of BOXES[text]) shapes.add(colour, placed(box));
      else if (text) addCharacter(runs, { column, row, text, colour, bold: Boolean(cell.isBold()) });
    }
  }
  const size = `width="${cols * WIDTH + 16}" height="${rows * HEIGHT + 16}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="15">`,
    `<title>trimbin in a terminal</title><rect ${size} fill="${PAPER}"/><g transform="translate(8 8)" fill="${INK}">`,
    '<g shape-rendering="crispEdges">',
    ...grounds.paths('fill', filled),
    ...shapes.paths('fill', filled),
    `</g><g transform="translate(2.5 1) scale(${DOT_PITCH})" fill="none" stroke-width=".7" stroke-dasharray=".7 .3">`,
    ...dots.paths('stroke', dashed),
    '</g>',
    ...runs.map(textOf),
    '</g></svg>\n',
  ].join('\n');
}
