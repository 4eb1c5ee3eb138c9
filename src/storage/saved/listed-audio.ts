// The runs of an edit list, and the tables of derived sources that they refer to by number.

import type { Recipe } from '../../dsp/index.ts';
import { checkRecipe } from '../../dsp/index.ts';
import type { Derived, Leaf, Node, Sequence, Source, Tree } from '../../sequence/index.ts';
import { blockName, derive, eachRun, isBlock, isDerived, join, leaf } from '../../sequence/index.ts';
import type { Resolver } from '../log/log-decoder.ts';
import type { Describe } from '../log/log-encoder.ts';
import type { EditList, ListedRun } from './schema.ts';

type Tables = Pick<EditList, 'recipes' | 'inputs' | 'derived'>;

/** Lists runs. Each derived source, input and recipe goes into its table once, after all that it needs. */
export class RunLister {
  private readonly numbers = new Map<object, number>();
  private readonly recipes: NonNullable<Tables['recipes']> = [];
  private readonly inputs: NonNullable<Tables['inputs']> = [];
  private readonly derived: NonNullable<Tables['derived']> = [];

  constructor(private readonly describe: Describe) {}

  get tables(): Tables {
    const { recipes, inputs, derived } = this;
    return derived.length > 0 ? { recipes, inputs, derived } : {};
  }

  runsOf({ root }: Sequence, from = 0, to = Number.POSITIVE_INFINITY): ListedRun[] {
    const runs: ListedRun[] = [];
    eachRun(root, from, to, (run) => runs.push(this.runOf(run)));
    return runs;
  }

  private runOf({ source, startFrame, frames }: Leaf): ListedRun {
    if (!source) return { silence: frames };
    if (isDerived(source)) return { derived: this.numberOf(source), startFrame, frames };
    if (!isBlock(source)) return { source: this.describe(source, startFrame + frames).key, startFrame, frames };
    const { encoding, validBits, frames: blockFrames, dataOffsetBytes } = source;
    return { block: blockName(source), startFrame, frames, encoding, validBits, blockFrames, dataOffsetBytes };
  }

  private numberOf(source: Derived): number {
    return this.entered(source, this.derived, () => ({
      recipe: this.entered(source.recipe, this.recipes, () => source.recipe as (typeof this.recipes)[number]),
      inputs: source.inputs.map((input) =>
        this.entered(input.root ?? input, this.inputs, () => ({ channels: input.channels, runs: this.runsOf(input) })),
      ),
      sampleRate: source.sampleRate,
      origin: source.origin,
    }));
  }

  private entered<Row>(key: object, table: Row[], rowOf: () => Row): number {
    const number = this.numbers.get(key) ?? table.push(rowOf()) - 1;
    this.numbers.set(key, number);
    return number;
  }
}

/** Turns runs back into sequences. It throws an error that names what is wrong. */
export class RunReader {
  private readonly sources: Derived[] = [];

  constructor(
    { recipes = [], inputs = [], derived = [] }: Tables,
    private readonly resolver: Resolver,
  ) {
    const sequences: Sequence[] = [];
    const inputOf = (number: number): Sequence => {
      if (!inputs[number]) throw new RangeError(`there is no input ${number}`);
      sequences[number] ??= this.sequenceOf(inputs[number].runs, inputs[number].channels);
      return sequences[number];
    };
    const tried = new Set<string>();
    for (const { recipe, inputs: numbers, sampleRate, origin } of derived) {
      if (!recipes[recipe]) throw new RangeError(`there is no recipe ${recipe}`);
      const own = numbers.map(inputOf);
      const widths = own.map(({ channels }) => channels);
      if (!tried.has(`${recipe} ${widths}`)) checkRecipe(recipes[recipe] as Recipe, widths, sampleRate);
      tried.add(`${recipe} ${widths}`);
      this.sources.push(derive(recipes[recipe] as Recipe, own, sampleRate, origin));
    }
  }

  sequenceOf(runs: readonly ListedRun[], channels: number): Sequence {
    return { channels, root: runs.reduce<Tree>((tree, run) => join(tree, this.leafOf(run, channels)), undefined) };
  }

  private leafOf(run: ListedRun, channels: number): Node {
    if ('silence' in run) return leaf(undefined, 0, run.silence);
    const [name, source] = this.sourceOf(run, channels);
    if (!source) throw new RangeError(`${name} is used before it is listed`);
    if (source.channels !== channels) throw new RangeError(`${name} does not have ${channels} channels`);
    if (run.startFrame + run.frames > source.frames) throw new RangeError(`a run reaches past the end of ${name}`);
    return leaf(source, run.startFrame, run.frames);
  }

  private sourceOf(run: Exclude<ListedRun, { silence: number }>, channels: number): [string, Source | undefined] {
    if ('derived' in run) return [`derived source ${run.derived}`, this.sources[run.derived]];
    if ('source' in run) return [run.source, this.resolver.source({ key: run.source })];
    const { block, startFrame, frames, blockFrames, ...shape } = run;
    const facts = { ...shape, checksum: block.slice(0, block.indexOf('.')), channels, frames: blockFrames };
    return [block, this.resolver.block(facts)];
  }
}
