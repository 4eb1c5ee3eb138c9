// Random use of the editor: every command of the table, with arguments that are mostly of the right kind.
import { COMMANDS, isNamed, kebab, paramsOf, quote } from '../../src/commands/index.ts';

/** These reach outside the test's folder, leave the editor, or forget history on purpose. */
const SPARED =
  /^(quit|open|pipe|transcribe|record|monitor|devices|overwrite|history prune|relink|takeover|set|follow|resample)$/;

export function monkey(random) {
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const commands = [...COMMANDS.values()].filter(({ name }) => !SPARED.test(name));
  const percent = () => `${Math.floor(random() * 101)}%`;
  const VALUES = {
    TIME: () => pick([percent(), percent(), 'start', 'end', '+0.1', '-1smp']),
    LENGTH: () => pick(['0', '1smp', '10ms', '0.3', '2']),
    '±LENGTH': () => pick(['+1smp', '-10ms', '+0.3', '-2']),
    LEVEL: () => pick(['-6', '0', '+3', '-inf', '50%']),
    HZ: () => pick(['80', '1k', '3999']),
    N: () => pick(['1', '1', '2', '3', '0.5', '80', '120', '-20']),
    TEXT: () => pick(['a', 'b', '録音 \x1b[2J']),
  };
  const PATHS = { save: 'a.trimbin', collect: 'b.trimbin', import: 'other.wav', export: 'out.wav' };
  const valueFor = (command, { type }, editor) => {
    if (type.name === 'PATH') return PATHS[command.name] ?? 'labels.txt';
    return VALUES[type.name]?.() ?? pick(type.choices?.(editor) ?? []) ?? VALUES.N();
  };
  const statement = (editor) => {
    const command = pick(commands);
    const words = paramsOf(command).flatMap(([key, param]) => {
      if (param.kind !== 'required' && random() < (isNamed(param) ? 0.85 : 0.5)) return [];
      return [
        ...(isNamed(param) ? [`--${kebab(key)}`] : []),
        ...(param.type ? [quote(valueFor(command, param, editor))] : []),
      ];
    });
    return [command.name, ...words].join(' ');
  };
  /** Mostly any command; often one that gives the others something to work on. */
  return (editor) => {
    const from = Math.floor(random() * 90);
    const usual = [
      `select ${from}% ${from + 1 + Math.floor(random() * 10)}%`,
      `goto ${percent()}`,
      'split',
      'cut',
      'paste',
      'undo',
    ];
    const setting = `set ${pick(['splice-fade 0', 'splice-fade 5ms', 'ripple on', 'ripple off', 'step 1smp', 'step auto'])}`;
    return random() < 0.4 ? pick([...usual, usual[0], usual[0], setting]) : statement(editor);
  };
}
