// What is done to every line before a screen reader gets it.
const TIME = /^(?:(\d+ hours?) ?)?(?:(\d+ minutes?) ?)?([\d.]+ seconds?)?$/;

/** If a line is only a time, leaves out the hours and minutes that it shares with the one before. */
export function changedPartOf(line: string, before: string): string {
  const [now, then] = [TIME.exec(line), TIME.exec(before)];
  if (!now || !then || now[1] !== then[1]) return line;
  if (now[2] === then[2]) return now[3] ?? '0 seconds';
  return [now[2] ?? '0 minutes', now[3]].filter(Boolean).join(' ');
}

/** A number with a unit or a noun after it. One that ends a name, as in "Marker 3 of 4", is none. */
const FIGURE = /\d(%|x\b|:\d| ?(?!of \d)[a-zA-Z])/;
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

/** "Marker 3, 8 seconds, marker 3 of 5": a name that was given by number, and later that same number as its place. */
const NUMBERED_TWICE = /\b(\p{Lu}\p{Ll}+) (\d+)((?:, [^,]+)*?), (?:(\p{Ll}+) )?\2( of \d+)/u;

function saidOnce(line: string): string {
  return line.replace(NUMBERED_TWICE, (whole, name: string, number, between, noun: string | undefined, total) =>
    (noun ?? name).toLowerCase() === name.toLowerCase() ? `${name} ${number}${total}${between}` : whole,
  );
}

/** At their usual level of punctuation, readers say "semi", "colon" and "paren", and may drop the sign of a number. */
export function pronounceable(line: string): string {
  return saidOnce(line)
    .replace(/; (\p{Ll}(?=\p{Ll}*(?:[, ]|$)))?/gu, (_, letter = '') => `. ${letter.toUpperCase()}`)
    .replace(/(?<=\S): /g, ', ')
    .replace(/(?<=[.?!,]), /g, ' ')
    .replace(/(^|[,.]? )\(([^()]+)\)(?=$|[,.]? )/g, (_, gap, aside) => `${gap === ' ' ? ', ' : gap}${aside}`)
    .replace(/(?<=^| )-(?=\.?\d)/g, 'minus ');
}
