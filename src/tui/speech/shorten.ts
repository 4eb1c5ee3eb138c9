const TIME = /^(?:(\d+ hours?) ?)?(?:(\d+ minutes?) ?)?([\d.]+ seconds?)?$/;

/** If a line is only a time, leaves out the hours and minutes that it shares with the one before. */
export function changedPartOf(line: string, before: string): string {
  const [now, then] = [TIME.exec(line), TIME.exec(before)];
  if (!now || !then || now[1] !== then[1]) return line;
  if (now[2] === then[2]) return now[3] ?? '0 seconds';
  return [now[2] ?? '0 minutes', now[3]].filter(Boolean).join(' ');
}

/** A line up to its first comma. */
export function briefly(line: string): string {
  return line.split(/[,;] /)[0];
}
