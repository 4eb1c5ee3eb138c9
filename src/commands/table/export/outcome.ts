import type { Outcome } from '../../../editor/index.ts';
import { channelsText, count, hertzText, type Words } from '../../../editor/index.ts';
import { ENCODINGS } from '../../../formats/index.ts';
import { projectChannels } from '../../../project/index.ts';
import { type ExportFile, type ExportReport, troublesOf } from '../../../render/export/index.ts';

/** Troubles in this many files are spelt out. */
const NAMED_FILES = 3;

/** The format of a file, and whatever else differs from the project. */
function shapeText({ project, output }: ExportFile, { container }: ExportReport): string[] {
  const { encoding, bitsPerSecond, sampleRate, channels } = output;
  return [
    ...(container === output.container ? [] : [`as ${container.toUpperCase()}`]),
    bitsPerSecond ? `${bitsPerSecond / 1000} kbit/s` : encoding.endsWith('be') ? ENCODINGS[encoding].format : encoding,
    ...(sampleRate === project.sampleRate ? [] : [hertzText(sampleRate)]),
    ...(channels === projectChannels(project) ? [] : [channelsText(channels)]),
  ];
}

/** Says what was written, and warns of `notes` and of all that could not be written as it was. */
export function exportOutcome(
  words: Words,
  verb: 'Exported' | 'Overwrote',
  parts: readonly ExportFile[],
  reports: readonly ExportReport[],
  notes: readonly string[],
): Outcome {
  if (reports[0].cutOff) return { words: 'Stopped exporting, nothing reads standard output any more' };
  const nameOf = ({ path }: ExportFile): string => (path === '-' ? 'standard output' : path);
  const lengthOf = ({ range }: ExportFile): string => words.length(range.to - range.from);
  const troubled = parts.flatMap((part, index) => {
    const troubles = troublesOf(reports[index], (frame) => words.time(frame));
    return troubles.length > 0 ? [`${nameOf(part)}: ${troubles.join('; ')}`] : [];
  });
  const others = troubled.length > NAMED_FILES ? [`likewise ${count(troubled.length - NAMED_FILES, 'more file')}`] : [];
  const warning = [...troubled.slice(0, NAMED_FILES), ...others, ...notes].join('; ') || undefined;

  const [first] = parts;
  const details = [
    ...shapeText(first, reports[0]),
    ...(reports.some(({ dithered }) => dithered) ? ['dithered'] : []),
  ].join(', ');
  if (verb === 'Overwrote') return { words: `${verb} ${first.path}, ${lengthOf(first)}, ${details}`, warning };
  if (parts.length === 1) return { words: `${verb} ${lengthOf(first)} to ${nameOf(first)}, ${details}`, warning };
  const rows = parts.map((part) => ({ text: `${part.path}\t${lengthOf(part)}` }));
  return { words: `${verb} ${count(parts.length, 'file')}, ${details}`, warning, list: { rows } };
}
