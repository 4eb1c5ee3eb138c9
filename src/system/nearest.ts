// The name that a mistyped one was meant to be.
/** How many letters must be added, dropped, changed or swapped to make one text the other. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The end of a message about a mistyped name: "; did you mean X?", or nothing if no name is close. */
export function didYouMean(typed: string, names: readonly string[]): string {
  const text = typed.slice(0, 40).toLowerCase();
  let best: { name: string; distance: number } | undefined;
  for (const name of names) {
    const distance = text.length > 3 && name.startsWith(text) ? 1 : editDistance(text, name);
    if (distance < (best?.distance ?? Math.max(2, Math.ceil(text.length / 3) + 1))) best = { name, distance };
  }
  return best ? `; did you mean ${best.name}?` : '';
}
