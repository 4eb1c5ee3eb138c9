import { measureProgramme } from '../../../analysis/index.ts';
import type { Editor, Outcome, Row } from '../../../editor/index.ts';
import { choice, count } from '../../../editor/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Command, command, required } from '../../language/command.ts';
import { type Limit, type Measured, STANDARDS, type Standard } from './standards.ts';

/** A value is judged as it is shown, to a tenth. */
const rounded = (amount: number): number => Number(amount.toFixed(1)) + 0;

function numberText({ words }: Editor, amount: number): string {
  const text = amount === Number.NEGATIVE_INFINITY ? `-${words.spoken ? 'infinity' : 'inf'}` : `${rounded(amount)}`;
  return words.spoken ? text.replace('-', 'minus ') : text;
}

/** What must come before a mend, for it to act on all of the mix. */
function scopeStatements({ range, tracks, project }: Editor): string {
  return `${range ? 'select none; ' : ''}${tracks.length < project.tracks.length ? 'select tracks all; ' : ''}`;
}

function judge(editor: Editor, limit: Limit, mix: Measured): Row & { name: string; passes: boolean } {
  const { name, unit, least, most } = limit;
  const value = limit.measure(mix);
  const passes = rounded(value) <= most && (least === undefined || rounded(value) >= least);
  const mend = passes ? undefined : scopeStatements(editor) + limit.mend(mix, value - most);
  const allowed = `${least === undefined ? 'at most' : `${numberText(editor, least)} to`} ${numberText(editor, most)}`;
  const columns = [name, `${numberText(editor, value)} ${unit}`, passes ? 'passes' : 'fails', allowed];
  return {
    name,
    passes,
    text: [...columns, ...(mend ? [`mend: ${mend}`] : [])].join('\t'),
    spoken: `${columns.slice(0, 3).join(', ')}${mend ? ', Enter mends it' : ''}`,
    run: mend,
    data: { name, value, unit, least, most, passes, mend },
  };
}

async function checkMix(editor: Editor, { title, limits, file }: Standard): Promise<Outcome> {
  const { project, frames } = editor;
  if (frames === 0) throw new Failure('The project is empty');
  const request = { project, range: { from: 0, to: frames }, pauseFrames: project.sampleRate };
  const programme = await editor.runJob('Checking', (job) => measureProgramme(request, job));
  if (programme.peak === 0) throw new Failure('The mix is digital silence');
  const judged = limits.map((limit) => judge(editor, limit, { ...programme, frames, sampleRate: project.sampleRate }));
  const misses = judged
    .filter(({ passes }) => !passes)
    .map(({ name }) => name.replace(/^[A-Z][a-z]/, (start) => start.toLowerCase()));
  const rows = [...judged, ...(file ? [{ text: `File\tMP3, 44.1 kHz, 192 kbit/s or more\tby ${file}` }] : [])];
  const passes = misses.length === 0;
  const words = passes ? `Passes ${title}` : `Fails ${title}, ${misses.join(', ')}`;
  return {
    words,
    list: { rows, spoken: passes ? words : `Fails ${title} on ${count(misses.length, 'point')}` },
    data: { passes },
    failed: !passes,
  };
}

export const check: Command = command({
  name: 'check',
  help: 'Hold the mix against the limits of a delivery standard; a miss fails a script',
  params: { standard: required(choice(['acx', 'ebu', 'podcast']), 'a standard') },
  run: (editor, { standard }) => checkMix(editor, STANDARDS[standard]),
});
