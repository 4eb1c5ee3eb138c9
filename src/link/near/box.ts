// Finds out what a box has, puts there what it lacks, and starts the far end. All of it takes one login, and of the
// box only sh and its usual tools.

import { bytesText, causeOf, Failure } from '../../system/index.ts';
import { ASK_PROTOCOL, BE_FAR_END, PROTOCOL } from '../messages.ts';
import { type Login, LoginEnded, shellWord } from './login.ts';
import { adapterParcel, archiveParcel, ownParcel, type Parcel, sha256 } from './parcels.ts';

const LEAST_NODE = 20;

/** Prints a line for the near end: see `LINE_MARK`. */
const SAY = String.raw`say() { printf "\001trimbin %s\n" "$*"; }`;
const COPIES = `"\${XDG_DATA_HOME:-$HOME/.local/share}/trimbin/copies"`;
const ADAPTERS = `"\${XDG_CACHE_HOME:-$HOME/.cache}/trimbin/adapters"`;

export interface BoxWishes {
  readonly host: string;
  /** Where trimbin is there, if the user has said. */
  readonly remote?: string;
  readonly install?: boolean;
  /** The path of a self-contained archive to send. */
  readonly archive?: string;
  /** Asks the user. It gives false if there is nobody to ask. */
  consent(question: string): Promise<boolean>;
  report(line: string): void;
}

/** The script of a first login. It tells what the box has, and then runs the one line that it is sent. */
export function surveyScript(program = 'trimbin'): string {
  return [
    SAY,
    `program=${shellWord(program)}`,
    `if command -v "$program" >/dev/null; then say program "$("$program" ${ASK_PROTOCOL} 2>&1 </dev/null | tail -n 1)"; fi`,
    'say system $(uname -sm)',
    `for copy in ${COPIES}/*/ ${ADAPTERS}/*/; do if [ -d "$copy" ]; then say has "$copy"; fi; done`,
    `for copy in ${COPIES}/*/link-${PROTOCOL}; do if [ -f "$copy" ]; then say whole "$copy"; fi; done`,
    'for node in node nodejs "$HOME"/.nvm/versions/node/*/bin/node; do if command -v "$node" >/dev/null; then say node "$("$node" -v </dev/null)" "$(command -v "$node")"; fi; done',
    'say end',
    'read -r line && eval "$line"',
  ].join('; ');
}

/** Takes a parcel from standard input. Only when it is checked and whole does it get its name. */
function receivingScript(folder: string, name: string, bytes: Buffer): string {
  return [
    'fail() { say failed "$*"; exit 1; }',
    `mkdir -p ${folder} && part=$(mktemp -d ${folder}/.partial.XXXXXX) || fail cannot write to ${folder}`,
    `trap 'rm -rf "$part"' EXIT`,
    `trap 'exit 1' HUP PIPE TERM`,
    'say send',
    `head -c ${bytes.length} >"$part/parcel" || fail there is no room in ${folder}`,
    'sum=$({ sha256sum || shasum -a 256 || openssl dgst -sha256; } <"$part/parcel" 2>/dev/null) || fail it has no sha256sum',
    `case $sum in *${sha256(bytes)}*) ;; *) fail it arrived damaged ;; esac`,
    `mkdir "$part/files" && tar -xzof "$part/parcel" -C "$part/files" || fail it could not be unpacked in ${folder}`,
    `[ -d ${folder}/${name} ] || mv "$part"/files/* ${folder}/${name} || fail it could not be put in ${folder}`,
    'rm -rf "$part"',
    `say placed ${folder}/${name}`,
  ].join('; ');
}

class Survey {
  private readonly lines: string[] = [];

  static async of(login: Login): Promise<Survey> {
    const survey = new Survey();
    for (let line = await login.line(); line !== 'end'; line = await login.line()) survey.lines.push(line);
    return survey;
  }

  all(topic: string): string[] {
    return this.lines.flatMap((line) => (line.startsWith(`${topic} `) ? line.slice(topic.length + 1) : []));
  }

  has({ name }: Parcel): boolean {
    return this.all('has').some((path) => path.endsWith(`/${name}/`));
  }

  /** As Node names it, such as linux-arm64. */
  get system(): string {
    const [kernel, machine = ''] = (this.all('system')[0] ?? 'unknown').toLowerCase().split(' ');
    return `${kernel}-${machine
      .replace(/x86_64|amd64/, 'x64')
      .replace('aarch64', 'arm64')
      .replace(/^armv.*/, 'arm')}`;
  }

  get fitNode(): string | undefined {
    const fit = this.all('node').find((line) => Number.parseInt(line.slice(1), 10) >= LEAST_NODE);
    return fit?.slice(fit.indexOf(' ') + 1);
  }
}

interface Plan {
  /** What starts the far end, for sh. The tag follows it. */
  readonly line: string;
  /** What has to be sent first, and into which folder. */
  readonly delivery?: { readonly parcel: Parcel; readonly folder: string };
}

function planFor(survey: Survey, parcel: Parcel, folder: string, line: string): Plan {
  return { line, delivery: survey.has(parcel) ? undefined : { parcel, folder } };
}

async function plan(survey: Survey, wishes: BoxWishes): Promise<Plan> {
  const { host, remote, install, archive } = wishes;
  const program = shellWord(remote ?? 'trimbin');
  const [answer] = survey.all('program');
  const start = (call: string): string => `exec ${call} ${BE_FAR_END}`;
  if (answer === `${PROTOCOL}` && !archive) return { line: start(program) };
  if (remote && answer === undefined && !install && !archive) {
    throw new Failure(`${host} has no ${remote}; say where trimbin is with --remote`);
  }
  if (archive) {
    const parcel = archiveParcel(archive, survey.system, host);
    return planFor(survey, parcel, COPIES, start(`${COPIES}/${parcel.name}/bin/trimbin`));
  }
  const { fitNode } = survey;
  const own = fitNode && !(remote && answer !== undefined) ? ownParcel(survey.system) : undefined;
  const ownPlan =
    own && planFor(survey, own, COPIES, start(`${shellWord(`${fitNode}`)} ${COPIES}/${own.name}/dist/cli.js`));
  if (ownPlan && (install || !ownPlan.delivery)) return ownPlan;
  const whole = remote
    ? undefined
    : survey
        .all('whole')
        .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
        .at(-1);
  if (whole) return { line: start(shellWord(`${whole.slice(0, whole.lastIndexOf('/') + 1)}bin/trimbin`)) };
  // A trimbin that cannot even refuse the question does not run there, as when its Node is too old.
  if (answer !== undefined && /^\d+$|Unknown flag/.test(answer)) {
    const parcel = adapterParcel();
    const preload = `"$NODE_OPTIONS --require \\""${ADAPTERS}"/${parcel.name}/adapter.worker.js\\""`;
    return planFor(survey, parcel, ADAPTERS, `export NODE_OPTIONS=${preload}; exec ${program}`);
  }
  if (remote && answer !== undefined) throw new Failure(`${remote} does not run on ${host}: ${answer}`);
  const lack = answer === undefined ? `${host} has no trimbin` : `The trimbin on ${host} does not run`;
  if (!own || !ownPlan) {
    const [old] = survey.all('node').map((line) => line.split(' ')[0].slice(1));
    throw new Failure(
      `${lack}, and it has ${old ? `Node ${old} where ${LEAST_NODE} is needed` : 'no Node'}; send trimbin with its own Node: --archive trimbin-VERSION-${survey.system}.tar.gz`,
    );
  }
  const agreed = await wishes.consent(`${lack}. Send this one into your home folder there? y or n`);
  if (agreed) return ownPlan;
  throw new Failure(`${lack} on its PATH; send this one with --install, or say where it is with --remote`);
}

async function deliver(login: Login, bytes: Buffer, { host, report }: BoxWishes): Promise<void> {
  const expect = async (word: string): Promise<string> => {
    const [first, ...rest] = (await login.line()).split(' ');
    if (first !== word) throw new Failure(`Cannot put trimbin on ${host}: ${rest.join(' ')}`);
    return rest.join(' ');
  };
  await expect('send');
  report(`Sending ${bytesText(bytes.length)} to ${host}, this once`);
  login.ssh.stdin.write(bytes);
  report(`It is in ${await expect('placed')}`);
}

/** Takes a login that runs `surveyScript` to where the far end speaks. Returns how to start that on a later login. */
export async function startFarEnd(login: Login, tag: string, wishes: BoxWishes): Promise<string> {
  const { delivery, line } = await plan(await Survey.of(login), wishes);
  const packed = delivery?.parcel.pack();
  const receiving = delivery && packed ? `${receivingScript(delivery.folder, delivery.parcel.name, packed)}; ` : '';
  login.ssh.stdin.write(`${receiving}${line} ${tag}\n`);
  try {
    if (packed) await deliver(login, packed, wishes);
    await login.line();
  } catch (error) {
    if (!(error instanceof LoginEnded)) throw error;
    throw new Failure(`trimbin did not start on ${wishes.host}: ${causeOf(error) || 'the connection ended'}`);
  }
  return line;
}
