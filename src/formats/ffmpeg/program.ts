import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process';
import { findProgram, handedPath } from '../../system/index.ts';

/**
 * The containers that ffmpeg may open. Playlists and scripts, such as hls, dash, concat and sdp, are not among them:
 * they would make it read other files or the network.
 */
const DEMUXERS = `aa aac aax ac3 ac4 act adx aea afc aiff aix alp amr apc ape apm argo_asf asf ast au avi avr bfstm bink
  binka boa bonk brstm caf dcstr dsf dss dts dtshd dv eac3 epaf flac flv fsb genh gxf hca hcom iamf iff ilbc ircam ivr
  kvag laf loas lxf matroska mlp mmf mov mp3 mpc mpc8 mpeg mpegts msf mtaf musx mxf nistsphere nsp nsv nut nuv ogg oma
  osq pvf qcp qoa rka rm rsd rso sdns sds sdx shn smk sox spdif svag swf tak truehd tta ty vag voc vpk vqf w64 wady wav
  wavarc wsaud wsd wtv wv wve xa xvag xwma`;

/** As an argument of `start`: the open file that is handed over as descriptor 3. No name is ever read as a protocol. */
export const HANDED_FILE = 'file:handed';

/** The options that make the handed file the input. */
export function inputOptions(): string[] {
  return ['-protocol_whitelist', 'file', '-format_whitelist', DEMUXERS.split(/\s+/).join(','), '-i', HANDED_FILE];
}

export function isInstalled(program: 'ffmpeg' | 'ffprobe'): boolean {
  return findProgram(program) !== undefined;
}

interface Running {
  readonly child: ChildProcess;
  /** Never rejects. `complaint` is the first error that the program printed, if any; it may still have succeeded. */
  readonly ended: Promise<{ succeeded: boolean; complaint: string }>;
}

const COMPLAINT_CHARACTERS = 4096;

/** Starts ffmpeg or ffprobe. Descriptor 2 must be a pipe. `onNote` gets each line that it has to say besides errors. */
export function start(
  program: 'ffmpeg' | 'ffprobe',
  args: readonly string[],
  stdio: StdioOptions,
  onNote?: (line: string) => void,
): Running {
  const handed = typeof stdio[3] === 'number' ? `file:${handedPath(stdio[3])}` : HANDED_FILE;
  const named = args.map((arg) => (arg === HANDED_FILE ? handed : arg));
  const level = onNote ? 'level+verbose' : 'level+error';
  const child = spawn(findProgram(program) ?? program, ['-v', level, ...named], { stdio, windowsHide: true });
  let [complaint, unfinished] = ['', ''];
  const take = (line: string): void => {
    const [, levels = '', text] = /^((?:\[[^\]]*\] *)*)(.*)/.exec(line) ?? [];
    if (onNote && !/\[(error|fatal|panic)\]/.test(levels)) onNote(line);
    else complaint ||= text.replaceAll(`${handed}: `, '').trim();
  };
  child.stderr?.setEncoding('utf8').on('data', (text: string) => {
    const lines = (unfinished + text).split('\n');
    unfinished = (lines.pop() ?? '').slice(0, COMPLAINT_CHARACTERS);
    lines.forEach(take);
  });
  const ended: Running['ended'] = new Promise((resolve) => {
    child.on('error', (error) => resolve({ succeeded: false, complaint: error.message }));
    child.on('close', (status, signal) => {
      take(unfinished);
      resolve({ succeeded: status === 0, complaint: complaint || (signal ? `it was ended by ${signal}` : '') });
    });
  });
  return { child, ended };
}
