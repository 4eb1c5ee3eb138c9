import { type Flag, type Subcommand, subcommand, WrongCall } from '../subcommand.ts';
import { allSubcommands } from '../usage.ts';

type Table = readonly (readonly [string, Subcommand])[];

const flagsOf = ({ flags }: Subcommand): [string, Flag][] =>
  Object.entries({ ...flags, help: { help: 'Say how it is used' } });
const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

function bash([[, open], ...named]: Table): string {
  const words = (one: Subcommand): string =>
    flagsOf(one)
      .map(([name]) => `--${name}`)
      .join(' ');
  return `_trimbin() {
  local word=\${COMP_WORDS[COMP_CWORD]} flags
  case \${COMP_WORDS[1]} in
${named.map(([name, one]) => `    ${name}) flags='${words(one)}' ;;`).join('\n')}
    *) flags='${words(open)}' ;;
  esac
  if [[ $word == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$flags" -- "$word")
  elif ((COMP_CWORD == 1)); then
    mapfile -t COMPREPLY < <(compgen -W '${named.map(([name]) => name).join(' ')}' -- "$word"; compgen -f -- "$word")
  else
    COMPREPLY=()
  fi
}
complete -o default -o filenames -F _trimbin trimbin
`;
}

function zsh([[, open], ...named]: Table): string {
  const specs = (one: Subcommand): string =>
    flagsOf(one)
      .map(([name, { help, value }]) =>
        quoted(`*--${name}[${help.replace(/[[\]:]/g, '\\$&')}]${value ? ':value:_files' : ''}`),
      )
      .join(' ');
  return `#compdef trimbin
_trimbin() {
  local -a subcommands=(${named.map(([name, { help }]) => quoted(`${name}:${help}`)).join(' ')})
  ((CURRENT == 2)) && _describe subcommand subcommands
  case $words[2] in
${named.map(([name, one]) => `    ${name}) _arguments ${specs(one)} '*:file:_files' ;;`).join('\n')}
    *) _arguments ${specs(open)} '*:file:_files' ;;
  esac
}
if [[ $funcstack[1] == _trimbin ]]; then _trimbin "$@"; else compdef _trimbin trimbin; fi
`;
}

function fish(table: Table): string {
  const names = table
    .slice(1)
    .map(([name]) => name)
    .join(' ');
  const lines = table.flatMap(([name, one], index) => {
    const when = index === 0 ? `not __fish_seen_subcommand_from ${names}` : `__fish_seen_subcommand_from ${name}`;
    const flags = flagsOf(one).map(
      ([flag, { help, value, short }]) =>
        `-n '${when}' -l ${flag}${short ? ` -s ${short}` : ''}${value ? ' -r' : ''} -d ${quoted(help)}`,
    );
    return index === 0 ? flags : [`-n __fish_use_subcommand -a ${name} -d ${quoted(one.help)}`, ...flags];
  });
  return lines.map((line) => `complete -c trimbin ${line}\n`).join('');
}

const SHELLS = new Map(Object.entries({ bash, zsh, fish }));

export default subcommand({
  operands: 'bash|zsh|fish',
  help: "Print a shell's completions; load them with: source <(trimbin completions bash)",
  flags: {},
  async run(operands) {
    const script = operands.length === 1 ? SHELLS.get(operands[0]) : undefined;
    if (!script) throw new WrongCall('completions needs one of bash, zsh and fish');
    process.stdout.write(script(await allSubcommands()));
    return 0;
  },
});
