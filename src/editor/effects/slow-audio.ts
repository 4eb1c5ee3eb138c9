// Stores the audio that would take too long to compute from anywhere.

import type { Clip } from '../../project/index.ts';
import { transcriptWithin } from '../../project/index.ts';
import { render, streamOf } from '../../render/index.ts';
import type { Sequence, Tree } from '../../sequence/index.ts';
import { costOf, eachRun, framesOf, inRow, slice } from '../../sequence/index.ts';
import type { EffectContext } from './context.ts';

/** Beyond this much lead-in, or so many effects on top of each other, a seek would take seconds. */
const MOST_LEAD_SECONDS = 40;
const MOST_DEPTH = 64;
/** Only short effects that overlap come to so many, so what is stored for it is short too. */
const MOST_PASSES_IN_A_SECOND = 100;
/** So much of the hidden audio beyond each edge is stored too. The rest is let go. */
const HANDLE_SECONDS = 5;

export function isLongLead(leadFrames: number, sampleRate: number): boolean {
  return leadFrames > MOST_LEAD_SECONDS * sampleRate;
}

function isSlow(audio: Tree, sampleRate: number): boolean {
  const { depth, leadFrames, passesInASecond } = costOf(audio);
  return depth > MOST_DEPTH || passesInASecond > MOST_PASSES_IN_A_SECOND || isLongLead(leadFrames, sampleRate);
}

/** The same clips, with stored audio in place of any that is slow. */
export function storedIfSlow(
  context: Pick<EffectContext, 'destination' | 'watcher'>,
  clips: readonly Clip[],
): Promise<readonly Clip[]> {
  return storedWhere(context, clips, (audio) => isSlow(audio, context.destination.sampleRate));
}

/** The same clips, with stored audio in place of each run that passes a test. It holds for a tree if it does for any run. */
export async function storedWhere(
  { destination, watcher }: Pick<EffectContext, 'destination' | 'watcher'>,
  clips: readonly Clip[],
  mustStore: (audio: Tree) => boolean,
): Promise<readonly Clip[]> {
  const { sampleRate } = destination;
  if (!clips.some(({ sequence }) => mustStore(sequence.root))) return clips;
  const handleFrames = clips.reduce(
    (most, { crossfade }) => Math.max(most, crossfade?.beforeFrames ?? 0, crossfade?.afterFrames ?? 0),
    HANDLE_SECONDS * sampleRate,
  );
  const slow: Sequence[] = [];
  const plans = clips.map((clip) => {
    const { sequence, offset, frames } = clip;
    if (!mustStore(sequence.root)) return undefined;
    const isKept = (from: number, to: number): boolean => !mustStore(slice(sequence, from, to).root);
    const [near, far] = [Math.max(0, offset - handleFrames), offset + frames + handleFrames];
    const [from, to] = [isKept(0, near) ? 0 : near, isKept(far, framesOf(sequence)) ? framesOf(sequence) : far];
    const parts: (Sequence | number)[] = [];
    eachRun(sequence.root, from, to, (root) => {
      const part = { channels: sequence.channels, root };
      parts.push(mustStore(root) ? slow.push(part) - 1 : part);
    });
    return { parts, offset: offset - from };
  });
  const stored = await render(
    destination,
    slow.map((sequence) => streamOf(sequence, sampleRate)),
    watcher,
  );
  return clips.map((clip, index) => {
    const plan = plans[index];
    if (!plan) return clip;
    const parts = plan.parts.map((part) => (typeof part === 'number' ? stored[part][0] : part));
    const sequence = parts.reduce((whole, part) => inRow(whole, part));
    const from = clip.offset - plan.offset;
    const transcript = transcriptWithin(clip.transcript, { from, to: from + framesOf(sequence) }, -from);
    return { ...clip, offset: plan.offset, sequence, transcript };
  });
}
