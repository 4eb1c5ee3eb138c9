import { fromDecibels } from '../../../dsp/index.ts';
import type { Data, Outcome } from '../../../editor/index.ts';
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

/** A file further than this from its loudness has missed it. */
const LOUDNESS_TOLERANCE_LU = 0.3;

const lufsText = (words: Words, lufs: number): string => words.level(fromDecibels(lufs)).replace('dB', 'LUFS');

function levelsText(words: Words, { delivered }: ExportReport): string[] {
  if (!delivered) return [];
  const { integrated, truePeak, ceilingDb } = delivered;
  const peak = `true peak ${words.level(fromDecibels(truePeak))}${ceilingDb === undefined ? '' : ' by limiting'}`;
  return Number.isFinite(integrated) ? [lufsText(words, integrated), peak] : [peak];
}

function missedLoudness(words: Words, { delivery }: ExportFile, { delivered }: ExportReport): string[] {
  if (delivery?.lufs === undefined || !delivered) return [];
  if (!Number.isFinite(delivered.integrated)) return ['too short or too silent to have a loudness'];
  const missed = Math.abs(delivered.integrated - delivery.lufs) > LOUDNESS_TOLERANCE_LU;
  return missed ? [`${lufsText(words, delivery.lufs)} is out of reach under that ceiling`] : [];
}

function changedLoudness(words: Words, { output }: ExportFile, { compared }: ExportReport): string[] {
  if (!compared || !(Math.abs(compared.file - compared.mix) > LOUDNESS_TOLERANCE_LU)) return [];
  const [mix, file] = [compared.mix, compared.file].map((lufs) => lufsText(words, lufs));
  const way = compared.file > compared.mix ? 'raises' : 'lowers';
  const asked = Number(compared.mix.toFixed(1));
  return [
    `${channelsText(output.channels)} ${way} the loudness from ${mix} to ${file}. Add --loudness ${asked} to keep it`,
  ];
}

function dataOf({ path, range }: ExportFile, { delivered, compared }: ExportReport): Data {
  const levels = delivered && {
    loudnessLufs: delivered.integrated,
    truePeakDb: delivered.truePeak,
    gainDb: delivered.gainDb,
  };
  return { path, start: range.from, end: range.to, ...(compared && { loudnessLufs: compared.file }), ...levels };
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
    const troubles = [
      ...troublesOf(reports[index], (frame) => words.time(frame)),
      ...missedLoudness(words, part, reports[index]),
      ...changedLoudness(words, part, reports[index]),
    ];
    return troubles.length > 0 ? [`${nameOf(part)}: ${troubles.join('; ')}`] : [];
  });
  const others = troubled.length > NAMED_FILES ? [`likewise ${count(troubled.length - NAMED_FILES, 'more file')}`] : [];
  const warning = [...troubled.slice(0, NAMED_FILES), ...others, ...notes].join('; ') || undefined;

  const [first] = parts;
  const details = [
    ...shapeText(first, reports[0]),
    ...(reports.some(({ dithered }) => dithered) ? ['dithered'] : []),
    ...(parts.length === 1 ? levelsText(words, reports[0]) : []),
  ].join(', ');
  if (verb === 'Overwrote') return { words: `${verb} ${first.path}, ${lengthOf(first)}, ${details}`, warning };
  if (parts.length === 1)
    return {
      words: `${verb} ${lengthOf(first)} to ${nameOf(first)}, ${details}`,
      warning,
      data: dataOf(first, reports[0]),
    };
  const rows = parts.map((part, index) => ({
    text: [part.path, lengthOf(part), ...levelsText(words, reports[index])].join('\t'),
    data: dataOf(part, reports[index]),
  }));
  return { words: `${verb} ${count(parts.length, 'file')}, ${details}`, warning, list: { rows } };
}
