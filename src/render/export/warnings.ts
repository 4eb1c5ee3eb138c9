import type { ExportReport } from './write-mix.ts';

/** All that could not be written as it was, in words. `timeOf` says a place in the project. */
export function troublesOf(report: ExportReport, timeOf: (frame: number) => string): string[] {
  const { clipped, firstClippedFrame, invalid, damagedFrames, lostMarkers, lostMetadata, container } = report;
  const amount = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
  const troubles: [number, string][] = [
    [
      clipped,
      `${amount(clipped, 'sample')} clipped, ${clipped > 1 ? 'the first ' : ''}at ${timeOf(firstClippedFrame)}`,
    ],
    [invalid, `${amount(invalid, 'NaN or infinite sample')} written as silence`],
    [damagedFrames, `${amount(damagedFrames, 'frame')} of damaged blocks written as silence`],
    [lostMarkers, `${amount(lostMarkers, 'marker')} left out, beyond what ${container} can hold`],
    [lostMetadata.length, `left out ${lostMetadata.join(', ')}`],
  ];
  return troubles.flatMap(([count, text]) => (count > 0 ? [text] : []));
}
