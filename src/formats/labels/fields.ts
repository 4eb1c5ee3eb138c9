// The times and names in files of markers, as text.

const SECONDS = /^\+?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
const CLOCK = /^(?:(\d+):(?=[0-5]?\d:))?(\d+):([0-5]?\d(?:[.,]\d*)?)$/;

/** Seconds or [h:]m:ss, with either decimal mark. */
export function secondsOf(typed: string | undefined = ''): number | undefined {
  // East Asian input methods type digits and colons at full width.
  const field = typed.replace(/[！-～]/g, (wide) => wide.normalize('NFKC'));
  if (SECONDS.test(field)) return Number(field.replace(',', '.'));
  const [whole, hours = '0', minutes, seconds] = CLOCK.exec(field) ?? [];
  return whole ? Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds.replace(',', '.')) : undefined;
}

/** HH:MM:SS.mmm. */
export function stampText(seconds: number, decimalMark = '.', decimals = 3): string {
  const scale = 10 ** decimals;
  const ticks = Math.round(seconds * scale);
  const whole = Math.floor(ticks / scale);
  const clock = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  return `${clock.map((part) => `${part}`.padStart(2, '0')).join(':')}${decimalMark}${`${ticks % scale}`.padStart(decimals, '0')}`;
}

export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
}

/** A spreadsheet drops leading spaces and quotes before it looks for a formula. */
const FORMULA = /^['"\s]*[=+\-@＝＋－＠]/;
const PLAIN_NUMBER = /^[+-]\d+(?:[.,]\d+)?$/;

/** A name for a table. An apostrophe before it keeps a spreadsheet from running it as a formula. */
export function asCell(name: string): string {
  const line = oneLine(name);
  return FORMULA.test(line) && !PLAIN_NUMBER.test(line) ? `'${line}` : line;
}

/** Undoes `asCell`. */
export function fromCell(cell: string): string {
  return asCell(cell.slice(1)) === cell ? cell.slice(1) : cell;
}
