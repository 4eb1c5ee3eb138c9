// Puts a recipe over the audio under a range of a track's clips. Their edges and fades stay, and nothing is computed.

import type { Recipe } from '../dsp/index.ts';
import { traitsOf } from '../dsp/index.ts';
import { checksumOf } from '../formats/index.ts';
import type { Blend, Derived, Sequence, Source, Tree } from '../sequence/index.ts';
import {
  blended,
  derive,
  framesOf,
  inRow,
  isLeaf,
  mixed,
  outputFrameOf,
  padded,
  sequenceOf,
  silence,
  slice,
} from '../sequence/index.ts';
import { rerouted, routingOf } from './clips.ts';
import type { Clip, Range } from './project.ts';
import type { Retiming } from './retime.ts';
import { retimeClip, retimePosition } from './retime.ts';
import { type Row, rowsOf, rowsThroughCuts, unlikeNeighbours } from './rows.ts';
import { exchanged, type Timeline, touchesAny, touching } from './timeline.ts';
import { withRetimedWords } from './transcript/following.ts';
import type { Voice } from './voices.ts';
import { voicesIn } from './voices.ts';
/** What is done to the audio of one track. */
export interface Processing {
  readonly sampleRate: number;
  /** The recipe's own time starts at the start of this range. */
  readonly range: Range;
  /** It is given the clip because its settings may depend on the clip's channels. */
  recipeFor(clip: Clip): Recipe;
  /** The one channel of the track that it acts on. */
  readonly channel?: number;
  /** What the effect listens to in place of a voice's own audio, from the track's start on, if there is any. */
  keyFor?(voice: Voice): Sequence | undefined;
  /** How long the effect takes to blend in and out, where audio outside the range meets it. */
  readonly blendFrames: number;
}

/** A voice, and the range of the track in which it gets the effect. That takes in the audio hidden beyond a covered edge. */
interface Member {
  readonly voice: Voice;
  readonly treated: Range;
  readonly row: Row;
  /** If there is one, what is heard comes from it, and only the hidden audio from `row`. */
  readonly cutRow?: Row;
}

function allOf({ position, offset, sequence }: Clip): Range {
  return { from: position - offset, to: position - offset + framesOf(sequence) };
}

/** A channel of the track that plays the only channel of a clip's sequence that is heard, if just one is. */
function onlyChannelOf({ routing = [] }: Clip): number | undefined {
  const heard = new Set(routing.filter((source) => source >= 0));
  return heard.size === 1 ? routing.findIndex((source) => source >= 0) : undefined;
}

/** The same sound from a sequence that has the channels of the track. */
function withTrackChannels(clip: Clip, sampleRate: number): Clip {
  const routing = routingOf(clip);
  const routes = routing.flatMap((source, to) => (source < 0 ? [] : [[source, to, 1] as const]));
  const sequence = mixed([clip.sequence], { channels: routing.length, layers: [{ routes }] }, sampleRate);
  return rerouted(
    { ...clip, sequence, routing: undefined },
    routing.map((source, to) => (source < 0 ? -1 : to)),
  );
}

/** A clip whose sequence has one channel in several places gets a channel for each, so that one can change alone. */
export function withOwnChannel(clip: Clip, channel: number, sampleRate: number): Clip {
  const routing = routingOf(clip);
  if (routing[channel] < 0 || routing.indexOf(routing[channel]) === routing.lastIndexOf(routing[channel])) return clip;
  return withTrackChannels(clip, sampleRate);
}

/** Clips that sound the same, and are alike where they meet in a range, so that an effect can run on from mono into stereo. */
export function readyToRunThrough(clips: Timeline<Clip>, { from, to }: Range, sampleRate: number): Timeline<Clip> {
  if (!touchesAny(clips, from, to, ({ routing }) => routing)) return clips;
  const near = touching(clips, from, to);
  const unlike = unlikeNeighbours(near.map(([clip]) => clip));
  const routed = near.filter(([clip]) => clip.routing && unlike.has(clip));
  return exchanged(
    clips,
    routed.map(([, index]) => index),
    routed.map(([clip]) => withTrackChannels(clip, sampleRate)),
  );
}

/** The blend of a voice at each end of a range: none where the voice does not reach it, or no audio lies beyond it. */
export function blendOf(clips: Timeline<Clip>, voice: Voice, { from, to }: Range, frames: number): Blend {
  const sounds = (frame: number): boolean => frames > 0 && voicesIn(clips, { from: frame, to: frame + 1 }).length > 0;
  return {
    inFrames: voice.from <= from && sounds(from - 1) ? frames : 0,
    outFrames: voice.to >= to && sounds(to) ? frames : 0,
  };
}

/** The audio of one track as an effect makes it. Clips that are windows onto the same audio share one source. */
class Treatment {
  private readonly made = new Map<Tree, Map<string, Derived>>();
  private readonly wholes = new Map<Source, Sequence>();
  private readonly texts = new Map<object, string>();

  constructor(
    private readonly clips: Timeline<Clip>,
    private readonly processing: Processing,
    private readonly retiming: Retiming,
  ) {}

  /** The clip with the effect under it. */
  clipOf(member: Member): Clip {
    const { voice, treated, row } = member;
    const { range, sampleRate, blendFrames } = this.processing;
    const all = allOf(voice.clip);
    const dry = (from: number, to: number): Sequence => slice(row.sequence, from + row.shift, to + row.shift);
    const heard = { from: Math.max(range.from, voice.from), to: Math.min(range.to, voice.to) };
    const source = this.sourceOf(member);
    const wet = (from: number, to: number): Sequence => this.part(source, from, to);
    const key = this.processing.keyFor?.(voice);
    const own = key ? this.keyed(member, heard, key) : this.throughCuts(member);
    const middle = this.part(own ?? source, heard.from, heard.to);
    const head = inRow(dry(all.from, treated.from), wet(treated.from, heard.from));
    const sequence = inRow(
      head,
      blended(middle, dry(heard.from, heard.to), blendOf(this.clips, voice, range, blendFrames), sampleRate),
      wet(heard.to, treated.to),
      dry(treated.to, all.to),
    );
    const moved = retimeClip(voice, this.retiming);
    const offset = framesOf(head) + moved.position - retimePosition(heard.from, this.retiming);
    return withRetimedWords(
      { ...moved, sequence: this.shared(sequence), offset, thawed: undefined },
      voice,
      this.retiming,
    );
  }

  /** One object for all of a source, so that windows onto it are known to be such, and can be joined again. */
  private shared(sequence: Sequence): Sequence {
    const { root } = sequence;
    if (!root || !isLeaf(root) || root.frames !== root.source?.frames) return sequence;
    const known = this.wholes.get(root.source) ?? sequence;
    this.wholes.set(root.source, known);
    return known;
  }

  /** The same for recipes that are alike. Their settings are mostly the very same object. */
  private nameOf({ settings, channel }: Recipe): string {
    const text = this.texts.get(settings) ?? checksumOf(JSON.stringify(settings));
    this.texts.set(settings, text);
    return `${channel} ${text}`;
  }

  /** Channels that are not heard are spared, unless the length changes: those of a source keep one time. */
  private recipeOf({ clip }: Voice): Recipe {
    const channel = this.processing.channel ?? onlyChannelOf(clip);
    const recipe = this.processing.recipeFor(clip);
    return channel === undefined || clip.sequence.channels === 1 || this.retiming.map !== 1
      ? recipe
      : { ...recipe, channel: routingOf(clip)[channel] };
  }

  /** A range of the track, with as much on each side as decides what the effect makes of it. */
  private widened({ from, to }: Range, recipe: Recipe, { sequence, shift }: Row): Range {
    const { leadFrames, aheadFrames, gridFrames } = traitsOf(recipe, this.processing.sampleRate);
    return {
      from: Math.max(-shift, from - leadFrames - gridFrames + 1),
      to: Math.min(framesOf(sequence) - shift, to + aheadFrames + gridFrames - 1),
    };
  }

  /** What a source makes of a range of the track. */
  private part({ source, start }: Placed, from: number, to: number): Sequence {
    return slice(sequenceOf(source), outputFrameOf(source, from - start), outputFrameOf(source, to - start));
  }

  private sourceOf({ voice, row }: Member): Placed {
    const { range, sampleRate } = this.processing;
    const recipe = this.recipeOf(voice);
    const { from, to } = this.widened(row.wanted as Range, recipe, row);
    const origin = range.from - from;
    const time = traitsOf(recipe, sampleRate).timed ? origin : '';
    const name = `${from + row.shift} ${to + row.shift} ${time} ${this.nameOf(recipe)}`;
    const known = this.made.get(row.sequence.root) ?? new Map<string, Derived>();
    const source =
      known.get(name) ?? derive(recipe, [slice(row.sequence, from + row.shift, to + row.shift)], sampleRate, origin);
    this.made.set(row.sequence.root, known.set(name, source));
    return { source, start: from };
  }

  /** Undefined where the cuts make no difference, or the effect changes the length. */
  private throughCuts(member: Member): Placed | undefined {
    const { leadFrames, aheadFrames, ratio } = traitsOf(this.recipeOf(member.voice), this.processing.sampleRate);
    const { cutRow: row } = member;
    return row && leadFrames + aheadFrames > 0 && ratio === 1 ? this.sourceOf({ ...member, row }) : undefined;
  }

  private keyed({ voice, row }: Member, heard: Range, key: Sequence): Placed {
    const { range, sampleRate } = this.processing;
    const recipe = this.recipeOf(voice);
    const { leadFrames, aheadFrames } = traitsOf(recipe, sampleRate);
    const [from, to] = [Math.max(0, heard.from - leadFrames), heard.to + aheadFrames];
    const inputs = [padded(row.sequence, from + row.shift, to + row.shift), padded(key, from, to)];
    return { source: derive(recipe, inputs, sampleRate, range.from - from), start: from };
  }
}

/** A source, and the frame of the track at which its input starts. */
interface Placed {
  readonly source: Derived;
  readonly start: number;
}

/** Each clip of `voices`, which are all that touch some range around the processing's, as the effect leaves it. */
export function* processedClips(
  clips: Timeline<Clip>,
  voices: readonly Voice[],
  processing: Processing,
  retiming: Retiming,
): Generator<Clip> {
  const { range, channel, sampleRate } = processing;
  const isTreated = ({ from, to, clip }: Voice): boolean =>
    from < range.to && to > range.from && (channel === undefined || routingOf(clip)[channel] >= 0);
  const ready = voices.map((voice) =>
    channel !== undefined && isTreated(voice)
      ? { ...voice, clip: withOwnChannel(voice.clip, channel, sampleRate) }
      : voice,
  );
  const readyClips = ready.map(({ clip }) => clip);
  const [rows, cutRows] = [rowsOf(readyClips), rowsThroughCuts(readyClips, range)];
  const members = ready.map((voice, index): Member | undefined => {
    if (!isTreated(voice)) return undefined;
    const [all, row, cutRow] = [allOf(voice.clip), rows[index], cutRows[index]];
    const treated = {
      from: range.from <= voice.from ? all.from : range.from,
      to: range.to >= voice.to ? all.to : range.to,
    };
    row.wanted = { from: row.wanted?.from ?? treated.from, to: treated.to };
    if (cutRow) cutRow.wanted = { from: cutRow.wanted?.from ?? treated.from, to: treated.to };
    return { voice, treated, row, cutRow };
  });
  const treatment = new Treatment(clips, processing, retiming);
  for (const [index, member] of members.entries()) {
    const clip = member ? treatment.clipOf(member) : retimeClip(voices[index], retiming);
    if (clip.frames > 0) yield clip;
  }
}

/** A key for a range of a track. `make` gives a range of the audio that the effect listens to. */
export function keyAround(
  range: Range,
  recipe: Recipe,
  sampleRate: number,
  make: (range: Range) => Sequence,
): Sequence {
  const { leadFrames, aheadFrames } = traitsOf(recipe, sampleRate);
  const around = { from: Math.max(0, range.from - leadFrames), to: range.to + aheadFrames };
  const key = make(around);
  return inRow(silence(key.channels, around.from), key);
}

/** Values for the channels of a track, in the order of the channels that an effect is given of one of its clips. */
export function byOwnChannel<Value>(
  clip: Clip,
  values: readonly Value[],
  otherwise: Value,
  channel = onlyChannelOf(clip),
): Value[] {
  if (channel !== undefined) return [values[channel] ?? otherwise];
  const routing = routingOf(clip);
  return Array.from({ length: clip.sequence.channels }, (_, own) => values[routing.indexOf(own)] ?? otherwise);
}
