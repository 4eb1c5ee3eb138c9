import { basename, join, resolve } from 'node:path';
import type { BlockStore } from '../../sequence/index.ts';
import type { WorkFolder } from '../folder/work-folder.ts';
import type { Journal } from '../journal/journal.ts';
import type { Resolver } from '../log/log-decoder.ts';
import { projectPaths } from '../saved/layout.ts';
import type { Manifest } from '../saved/schema.ts';
import { SOURCE_KEY, type SourceFacts } from '../sources/facts.ts';
import { type FoundSource, findSource } from '../sources/find-source.ts';
import { isTake } from '../sources/spare-recordings.ts';
import { BlockFinder } from './block-finder.ts';

/** Finds the blocks and recordings that logs name: in the project if there is one, in the work folder, or elsewhere. */
export class AudioFinder {
  readonly findings = new Map<string, FoundSource>();
  /** The checksums of the blocks that a log names and no folder has. */
  readonly missing = new Set<string>();
  readonly work: WorkFolder;

  constructor(
    private readonly store: BlockStore,
    private readonly journal: Journal,
    private readonly readOnly: boolean,
    readonly project?: { readonly path: string; readonly manifest: Pick<Manifest, 'sources'> },
  ) {
    this.work = journal.folder;
  }

  /** The recordings in the project's table of sources. */
  get listedSources(): SourceFacts[] {
    return this.project?.manifest.sources.map(({ relativePath: _, ...facts }) => facts) ?? [];
  }

  /** Opens recordings. It must come before the replay of any entry that names them. */
  async open(sources: Iterable<SourceFacts>): Promise<void> {
    const { project, work } = this;
    // The recordings that were asked for may have had other names.
    const asked = project ? [] : this.journal.subject.paths;
    for (const facts of sources) {
      if (this.findings.has(facts.key)) continue;
      if (!SOURCE_KEY.test(facts.key)) throw new RangeError('a bad source');
      const listed = project?.manifest.sources.find(({ key }) => key === facts.key);
      const near = project && listed?.relativePath ? [resolve(project.path, listed.relativePath)] : [];
      // A take moves with its work folder.
      const take = isTake(facts.path) ? [join(work.takes, basename(facts.path))] : [];
      const paths = [...near, facts.path, ...(listed ? [listed.path] : []), ...take];
      const copies = this.homes(project).map((home) => join(home.sources, facts.key));
      const options = { readOnly: this.readOnly };
      const found = await findSource(facts, { copies, paths }, options);
      const others = found.source.file.fault ? asked.filter((path) => !paths.includes(path)) : [];
      const renamed = await findSource(facts, { copies: [], paths: others }, options);
      this.findings.set(facts.key, renamed.source.file.fault ? found : renamed);
    }
  }

  /** It looks where the project is now, which may be long after the opening. `wantsFew` is as for `BlockFinder`. */
  resolver(wantsFew: boolean): Resolver {
    const homes = this.homes(this.project && (this.journal.project ?? this.project));
    const blocks = new BlockFinder(
      this.store,
      homes.map((home) => home.blocks),
      wantsFew,
      this.missing,
    );
    return {
      block: (facts) => blocks.block(facts),
      source: ({ key }) => {
        const finding = this.findings.get(key);
        if (!finding) throw new RangeError(`${key} is not among the sources`);
        return finding.source.file;
      },
    };
  }

  close(): void {
    for (const { source } of this.findings.values()) source.close();
  }

  private homes(project: { readonly path: string } | undefined): { blocks: string; sources: string }[] {
    return project ? [projectPaths(project.path), this.work] : [this.work];
  }
}
