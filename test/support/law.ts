// The law of edits: outside what a command was asked to change, the mix after it is the mix before it, moved by the
// command's own changes to time. Every command of the table is held to it unless this file says why not.
import { join } from 'node:path';
import { expect } from 'vitest';
import { FAMILIES, isNamed, paramsOf } from '../../src/commands/index.ts';
import { FADE_SHAPES } from '../../src/dsp/index.ts';
import {
  clipIndexAt,
  itemAt,
  itemsOf,
  projectChannels,
  timelineOf,
  trackFrames,
  voiceOf,
  voicesIn,
} from '../../src/project/index.ts';
import { mixProject } from '../../src/render/index.ts';
import { Failure } from '../../src/system/index.ts';
import { noise, scratchFolder, seeded, writeWav } from './audio.ts';
import { openEditor, run } from './editor.ts';

export const RATE = 8000;
const SOURCE_FRAMES = 2 * RATE;
/** The 3 ms in which a step in level is bridged, and the 5 ms of `splice-fade`. */
const [BRIDGE_FRAMES, SPLICE_FRAMES] = [24, 40];
/** Audio that is stored anew is rounded to 32-bit floats. */
const TOLERANCE = 1e-6;
const FOREVER = Number.POSITIVE_INFINITY;

/** They reach outside the project, or put another one in its place. */
const SPARED_FAMILIES = /^(Play|Audition|Record|Follow|Export|Project|Program|History)$/;
const SPARED = /^(preview|transcribe|resample$|marker (import|export)|tag cover|transcript (import|export))/;

/** They are meant to change a whole track or the whole mix. Only the other tracks are held to the law. */
const WHOLE_TRACK =
  /^(track (add|delete|up|down|gain|louder|quieter|pan|steer|mute|solo)|(split|join) channels|import|align|envelope (curve|clear)|chain (add|edit|bypass|move|remove)|master )/;

const around = ({ from, to }, frames) => ({ from: from - frames, to: to + frames });
const spanOf = (ranges) => ({
  from: Math.min(...ranges.map(({ from }) => from)),
  to: Math.max(...ranges.map(({ to }) => to)),
});

/** All that sounds with the clips that touch a range, since a fade or crossfade of theirs may come or go. */
const clipsAt = ({ track }, range) => spanOf([range, ...voicesIn(track.clips, around(range, 1))]);

function currentClip(trial) {
  const { track, range } = trial;
  const clip = itemAt(track.clips, clipIndexAt(track.clips, trial.cursor) ?? -1);
  return clipsAt(trial, spanOf([range, ...(clip ? [voiceOf(track.clips, clip)] : [])]));
}

/** From the second point before the cursor to the second after it, which is how far a spline feels a point. */
function nearPoints({ track, cursor }) {
  const positions = itemsOf(track.envelope.points).map(({ position }) => position);
  const [earlier, later] = [positions.filter((at) => at < cursor - 8), positions.filter((at) => at > cursor + 8)];
  return { from: earlier.at(-2) ?? 0, to: later[1] ?? FOREVER };
}

/**
 * What a command may change, where that is not the selection to the frame. It gives a range as it was before.
 * `moves` is set if what follows may move even with ripple off, because that is all that the command is for.
 */
const SCOPES = [
  [
    /^(cut|delete|paste|generate|reverse|pipe|stretch|varispeed|room fill)/,
    ({ range, margin }) => around(range, margin),
  ],
  [/^silence$/, ({ range, splice }) => around(range, splice)],
  [/^insert silence$/, ({ range, margin }) => ({ ...around({ ...range, to: range.from }, margin), moves: true })],
  [/^(shorten silences|transcript remove)$/, ({ range, margin }) => ({ ...around(range, margin), moves: true })],
  [/^split silences$/, ({ range, splice }) => around(range, splice)],
  [/^slip$/, ({ margin }) => ({ from: 0, to: 400 + margin, moves: true })],
  [/^(copy|split|freeze|thaw|chain apply)$/, () => ({ from: 0, to: 0 })],
  [/^append$/, ({ track, margin }) => ({ from: trackFrames(track) - margin, to: FOREVER })],
  [/^envelope duck$/, ({ range }) => around(range, 400)],
  [/^envelope /, nearPoints],
  [/^clip (duplicate|move)$/, (trial) => ({ ...around(currentClip(trial), 800), to: FOREVER })],
  [/^(clip |nudge|slide|crossfade|join$)/, (trial) => around(clipsAt(trial, currentClip(trial)), 800)],
];

/** Values for the commands that would refuse those which their types give, and what must come before them. */
const ARGUMENTS = {
  'insert silence': '50ms',
  generate: ['sine 0.1', 'noise 1'],
  stretch: ['70', '140'],
  varispeed: ['70', '140'],
  pitch: '3',
  'gain curve': '0%=50% 100%=150%',
  'stretch curve': '0%=70% 100%=160%',
  'fourier curve': '100=0 2k=-12',
  'sweep lowpass': '0%=3k 100%=300',
  'sweep highpass': '0%=300 100%=3k',
  pipe: ['cat', 'sox -V1 - -t wav - speed 1.3', 'sox -V1 - -t wav - pad 0 0.1'],
  loudnorm: '-20',
  slip: ['+50ms', '-50ms'],
  slide: ['+20ms', '-20ms'],
  'clip start': ['+20ms', '-20ms'],
  'clip end': ['+20ms', '-20ms'],
  'clip move': ['+20ms', '-20ms'],
  'clip fade-in': '0.1',
  'clip fade-out': '0.1',
  'crossfade move': '+10ms',
  'crossfade balance': '0.2',
  'envelope duck': '--ramp 50ms',
  'fourier bandpass': '300 2k',
  'fourier bandstop': '300 2k',
  'split silences': '--threshold -12 --min-length 20ms --padding 5ms',
  'shorten silences': '--threshold -12 --min-length 20ms --padding 5ms',
  'chain add': 'gain -3',
  'master add': 'gain -3',
};
const BEFORE = { denoise: 'noise sample', repeat: 'gain -1', 'room fill': 'room sample', thaw: 'freeze' };
const VALUES = {
  TIME: '0.5',
  LENGTH: '40ms',
  '±LENGTH': '+20ms',
  LEVEL: '-6',
  HZ: '700',
  N: '1',
  PERCENT: '120',
  TEXT: 'a',
};

export const LAWFUL = FAMILIES.filter(({ name }) => !SPARED_FAMILIES.test(name))
  .flatMap(({ commands }) => commands)
  .filter(({ name }) => !SPARED.test(name));

/** Whether a command is sure to edit when it is given a selection, so that it must not always be refused. */
export function mustEdit(command) {
  return (
    'preview' in command ||
    /^(cut|paste|delete|trim|silence|insert silence|split|freeze|thaw|slip|crossfade)$/.test(command.name)
  );
}

/** An editor on two recordings, and random arrangements of them to try commands on. */
export class Trials {
  static async open(seed) {
    const mono = writeWav(noise(SOURCE_FRAMES, 's16', 1, 0.5), { rate: RATE });
    const stereo = writeWav(noise(2 * SOURCE_FRAMES, 's16', 2, 0.5), { rate: RATE, channels: 2 });
    return new Trials(await openEditor([mono, stereo]), seeded(seed), mono);
  }

  constructor(editor, random, path) {
    Object.assign(this, { editor, random, path, opened: editor.project, log: [] });
  }

  int = (least, most) => least + Math.floor(this.random() * (most - least + 1));
  pick = (choices) => choices[this.int(0, choices.length - 1)];
  maybe = (make) => (this.random() < 0.6 ? make() : undefined);

  /** Clips that meet, overlap and leave gaps, with long fades and crossfades, under an envelope. */
  randomTrack(track) {
    const { int, pick, maybe } = this;
    const [{ sequence }] = itemsOf(track.clips);
    const clips = [];
    for (let end = 0; end < SOURCE_FRAMES; end = clips.at(-1).position + clips.at(-1).frames) {
      const frames = int(2000, 9000);
      const fade = () => ({ frames: int(1, frames), shape: pick(FADE_SHAPES) });
      clips.push({
        name: pick(['same', `clip ${clips.length}`]),
        sequence,
        offset: int(0, SOURCE_FRAMES - frames),
        frames,
        position: Math.max(0, end + pick([0, 0, 0, 300, -700])),
        fadeIn: maybe(fade),
        fadeOut: maybe(fade),
        crossfade: maybe(() => ({ beforeFrames: int(0, 1500), afterFrames: int(0, 1500), balance: pick([0, 0.5, 1]) })),
      });
    }
    const positions = new Set(Array.from({ length: pick([0, 2, 4, 7]) }, () => int(0, SOURCE_FRAMES)));
    const points = timelineOf([...positions].map((position) => ({ position, gain: int(1, 6) / 4 })));
    const envelope = { shape: pick(['linear', 'spline']), points };
    return { ...track, clips: timelineOf(clips), envelope, gain: pick([1, 0.7]), pan: pick([0, -0.4]) };
  }

  /** A selection that lies well inside the tracks. Its ends are often those of a clip or a crossfade. */
  randomRange() {
    const { int, pick } = this;
    const { clips } = this.editor.track;
    const edges = voicesIn(clips, { from: 0, to: FOREVER }).flatMap(({ from, to, clip }) => [
      from,
      to,
      clip.position,
      clip.position + 1,
    ]);
    const within = (least, most) =>
      pick([int(least, most), int(least, most), pick(edges.filter((at) => at >= least && at <= most))]) ?? least;
    const from = within(600, 6000);
    return { from, to: within(from + pick([1, 400, 4000]), from + 5000) };
  }

  async run(line) {
    this.log.push(line);
    return run(this.editor, line);
  }

  /** Says whether the line ran. A refusal must leave the project as it was. */
  async attempt(line) {
    const { project } = this.editor;
    try {
      await this.run(line);
      return true;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      expect(this.editor.project, line).toBe(project);
      return false;
    }
  }

  select({ from, to }) {
    return this.run(`goto ${from}smp; select ${from}smp ${to}smp`);
  }

  /** Starts on a new arrangement, which earlier edits have left with pieces of fades, and with a clipboard. */
  async arrange() {
    const { editor, opened, pick } = this;
    editor.commit('arrangement', { ...opened, tracks: opened.tracks.map((track) => this.randomTrack(track)) });
    this.log = [];
    await this.run(
      `ripple on; set splice-fade 0; step 20ms; handle clip; track ${pick([1, 2])}; select tracks ${pick(['all', 'none'])}`,
    );
    for (const line of CHAINS) if (this.random() < 0.3) await this.run(line);
    for (const line of ['copy', pick(['split', 'split', 'delete', 'paste', 'insert silence 10ms', 'where'])]) {
      const { from, to } = this.randomRange();
      await this.select({ from, to: line === 'copy' ? to : Math.min(to, from + 500) });
      await this.attempt(line);
    }
  }

  statementOf(command) {
    const { name } = command;
    if (ARGUMENTS[name]) return `${name} ${this.pick([ARGUMENTS[name]].flat())}`;
    if (name === 'import' || name === 'append') return `${name} ${this.path}`;
    const valueFor = ({ type }) =>
      type.name === 'PATH'
        ? join(scratchFolder(), 'file')
        : (VALUES[type.name] ?? this.pick(type.choices?.(this.editor) ?? []) ?? '1');
    const needed = paramsOf(command).filter(([, param]) => param.kind === 'required' && !isNamed(param));
    return [name, ...needed.map(([, param]) => valueFor(param))].join(' ');
  }

  /** Runs a command on a selection of the arrangement, and holds it to the law. Says whether it changed the project. */
  async hold(command, ripples) {
    const { editor } = this;
    const { name } = command;
    const splice = this.pick([0, 0, SPLICE_FRAMES]);
    const range = this.randomRange();
    await this.run(`ripple ${ripples ? 'on' : 'off'}; set splice-fade ${splice}smp`);
    await this.select(range);
    if (BEFORE[name] && (await this.attempt(BEFORE[name]))) await this.select(range);
    const { project: before, tracks, place } = editor;
    this.ran = await this.attempt(this.statementOf(command));
    if (editor.project === before) return false;
    const after = editor.project;
    const margin = Math.max(splice, BRIDGE_FRAMES);
    for (const [index, track] of before.tracks.entries()) {
      const isEdited = tracks.includes(index) || /^clip (up|down)$/.test(name);
      if (WHOLE_TRACK.test(name) && (isEdited || !/^(track (gain|pan|louder|quieter|steer)|envelope|chain)/.test(name)))
        continue;
      const [was, is] = [soloOf(before, index), soloOf(after, index)];
      if (!isEdited) this.expectSame(was, is, { from: 0, to: FOREVER }, 0);
      else if (name === 'trim') this.expectSame(was, is, around(range, -margin), ripples ? -range.from : 0);
      else if (/^clip (up|down)$/.test(name) && index !== place.track) continue;
      else {
        const scopeOf = SCOPES.find(([names]) => names.test(name))?.[1] ?? (() => range);
        const scope = scopeOf({ track, range, cursor: place.cursor, margin, splice });
        const shift = ripples || scope.moves ? trackFrames(after.tracks[index]) - trackFrames(track) : 0;
        this.expectSame(was, is, { from: 0, to: scope.from }, 0);
        this.expectSame(was, is, { from: scope.to, to: FOREVER }, shift);
      }
    }
    return true;
  }

  /** The null test: a range of one mix, less another mix `shift` frames later. */
  expectSame(was, is, range, shift) {
    const from = Math.max(0, range.from, -shift);
    const to = Math.min(range.to, Math.max(was.length, is.length - 2 * shift) / 2);
    const sampleOf = (mix, at) => mix[at] ?? 0;
    let at = 2 * from;
    while (at < 2 * to && Math.abs(sampleOf(was, at) - sampleOf(is, at + 2 * shift)) < TOLERANCE) at++;
    const story = `${this.log.join('; ')}\nchanged frame ${at >> 1} of ${from} to ${to}, moved by ${shift}`;
    expect(at < 2 * to ? story : undefined).toBeUndefined();
  }
}

/** Effects with no memory, so that the sound of a chain follows its audio to the frame. */
const CHAINS = LAWFUL.some(({ name }) => name === 'chain add')
  ? ['chain add gain -2', 'chain add invert', 'master add gain -1']
  : [];

/** The stereo mix with one track alone. */
export function soloOf(project, index) {
  const alone = { ...project, tracks: project.tracks.map((track, at) => ({ ...track, muted: at !== index })) };
  const mix = new Float64Array(trackFrames(project.tracks[index]) * projectChannels(project));
  mixProject(alone, 0, mix);
  return mix;
}

/** Tries a command on some arrangements with ripple on and off, and on more if it has yet to edit one. */
export async function holdToLaw(command, seed, rounds, ripplesFirst = true) {
  const trials = await Trials.open(seed);
  let edits = 0;
  for (let round = 0; round < rounds || (edits === 0 && mustEdit(command) && round < 40); round++) {
    await trials.arrange();
    edits += await trials.hold(command, (round % 2 === 0) === ripplesFirst);
    // It ran, and is no edit.
    if (edits === 0 && trials.ran && !mustEdit(command)) break;
  }
  if (mustEdit(command)) expect(edits, `${trials.log.join('; ')} was refused`).toBeGreaterThan(0);
}
