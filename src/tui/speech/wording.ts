// What is done to every line before a screen reader gets it.
const TIME = /^(?:(\d+ hours?) ?)?(?:(\d+ minutes?) ?)?([\d.]+ seconds?)?$/;

/** If a line is only a time, leaves out the hours and minutes that it shares with the one before. */
export function changedPartOf(line: string, before: string): string {
  const [now, then] = [TIME.exec(line), TIME.exec(before)];
  if (!now || !then || now[1] !== then[1]) return line;
  if (now[2] === then[2]) return now[3] ?? '0 seconds';
  return [now[2] ?? '0 minutes', now[3]].filter(Boolean).join(' ');
}

/** A number with a unit or a noun after it. One that ends a name, as in "Marker 3", is none. */
const FIGURE = /\d(%|x\b|:\d| ?[a-zA-Z])/;
const LEVEL = /^(minus |plus )?[\d.]+ (dB|LU)\w*$/;

/** A line up to the comma after its first figure, with any level that follows. With no figure, up to its first comma. */
export function briefly(line: string): string {
  const clauses = line.split(/(?=[,.] )/);
  const text = (index: number): string => clauses[index]?.replace(/^[,.] /, '') ?? '';
  const end =
    1 +
    Math.max(
      0,
      clauses.findIndex((clause) => FIGURE.test(clause)),
    );
  return clauses.slice(0, LEVEL.test(text(end)) ? end + 1 : end).join('');
}

/** At their usual level of punctuation, readers say "semi" and "colon", and may drop the sign of a number. */
export function pronounceable(line: string): string {
  return line
    .replace(/; (\p{Ll}(?=\p{Ll}*\b))?/gu, (_, letter = '') => `. ${letter.toUpperCase()}`)
    .replace(/(?<=\S): /g, ', ')
    .replace(/(?<=^| )-(?=\.?\d)/g, 'minus ');
}
