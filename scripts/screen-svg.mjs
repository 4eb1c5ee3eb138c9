// Draws a terminal's screen as SVG.

const [WIDTH, HEIGHT] = [9, 18];
const BASIC =
  '000000 cd3131 0dbc79 c9a400 2472c8 bc3fbc 11a8cd cccccc 767676 f14c4c 23d18b f5f543 3b8eea d670d6 29d8fb ffffff';
/** The column and row of each bit of a braille cell. */
const DOTS = ['00', '01', '02', '10', '11', '12', '03', '13'];

function paletteColour(index) {
  if (index < 16) return `#${BASIC.split(' ')[index]}`;
  const cube = [36, 6, 1].map((step) => Math.floor((index - 16) / step) % 6).map((level) => level && 55 + 40 * level);
  const parts = index < 232 ? cube : Array(3).fill(8 + 10 * (index - 232));
  return `#${parts.map((part) => part.toString(16).padStart(2, '0')).join('')}`;
}

/** Braille and lines are drawn as shapes, so that the picture is the same whatever fonts there are. */
function shapeOf(character, x, y) {
  const box = (left, top, width, height) => `M${x + left} ${y + top}h${width}v${height}h${-width}z`;
  const code = character.codePointAt(0);
  if (code >> 8 === 0x28) {
    return DOTS.map(([column, row], bit) => (code & (1 << bit) ? box(1 + 4.5 * column, 1 + 4.5 * row, 3, 3) : '')).join(
      '',
    );
  }
  const across = box(0, 8.5, WIDTH, 1);
  return {
    ...{ '─': across, '━': box(0, 7.5, WIDTH, 3), '┴': across + box(4, 2, 1, 7), '▀': box(0, 0, WIDTH, HEIGHT / 2) },
    ...{ '│': box(4, 0, 1, HEIGHT), '┃': box(3, 0, 3, HEIGHT), '▏': box(0, 0, 1, HEIGHT), '▕': box(8, 0, 1, HEIGHT) },
  }[character];
}

/** `emulator` is an @xterm/headless terminal. */
export function svgOf(emulator, [paper, ink] = ['#14161a', '#d8dee9']) {
  const { cols, rows, buffer } = emulator;
  const layers = { grounds: new Map(), shapes: new Map() };
  const add = (layer, colour, path) => layer.set(colour, (layer.get(colour) ?? '') + path);
  let texts = '';
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < cols; column++) {
      const cell = buffer.active.getLine(buffer.active.baseY + row).getCell(column);
      const colours = [
        cell.isFgDefault() ? ink : paletteColour(cell.getFgColor()),
        cell.isBgDefault() ? paper : paletteColour(cell.getBgColor()),
      ];
      const [front, back] = cell.isInverse() ? colours.toReversed() : colours;
      const [x, y, character] = [column * WIDTH, row * HEIGHT, cell.getChars().trim()];
      if (back !== paper) add(layers.grounds, back, `M${x} ${y}h${WIDTH}v${HEIGHT}h-${WIDTH}z`);
      if (cell.isUnderline()) add(layers.shapes, front, `M${x} ${y + HEIGHT - 2}h${WIDTH}v1h-${WIDTH}z`);
      const shape = character && shapeOf(character, x, y);
      if (shape) add(layers.shapes, front, shape);
      else if (character) {
        const escaped = character.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
        texts += `<text x="${x}" y="${y + 14}" fill="${front}"${cell.isBold() ? ' font-weight="bold"' : ''}>${escaped}</text>`;
      }
    }
  }
  const paths = Object.values(layers).flatMap((layer) =>
    [...layer].map(([colour, path]) => `<path fill="${colour}" d="${path}"/>\n`),
  );
  const size = `width="${cols * WIDTH + 16}" height="${rows * HEIGHT + 16}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="15">
<title>trimbin in a terminal</title><rect ${size} fill="${paper}"/><g transform="translate(8 8)">\n${paths.join('')}${texts}</g></svg>\n`;
}
