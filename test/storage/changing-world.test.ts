// Editor commands mixed with what the world does to the files. Every recording and every edit that was acknowledged
// can still be had by doing what trimbin says, unless the world itself destroyed it or the user agreed to the loss.
import { existsSync, readFileSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { FileWarnings } from '../../src/editor/index.ts';
import { countOf } from '../../src/project/index.ts';
import { removeWork, storedWork } from '../../src/storage/index.ts';
import { Failure } from '../../src/system/index.ts';
import { noise, readWav, seeded, writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { digest, filesUnder, openByHand, RATE, studio } from './support.ts';

const SEED = Number(process.env.SEED ?? 2002);
const ROUNDS = 6 * Number(process.env.SOAK ?? 1);
const STEPS = 30;

const stateOf = (editor) => `${digest(samplesOf(editor))} with ${countOf(editor.project.markers)} markers`;
const audioAt = (path) => digest(readWav(path).data);

class World {
  log: string[] = [];
  editor = undefined;
  /** The audio that nobody has agreed to lose. */
  recordings = new Set<string>();
  /** What the editor last showed, if that is more than the recording itself. */
  acknowledged: string | undefined;
  /** Whether the world has destroyed audio while no editor could see it. */
  isHarmed = false;
  /** Whether the file at the recording's name is one that the open editor has not seen. */
  isForeign = false;
  hasGrown = false;
  projectName: string | undefined;
  name = 'take.wav';
  serial = 0;

  constructor(seed) {
    this.random = seeded(seed);
    ({ root: this.root, folder: this.folder } = studio());
    this.putRecording();
  }

  get path() {
    return join(this.folder, this.name);
  }

  get project() {
    return this.projectName && join(this.folder, this.projectName);
  }

  newAudio() {
    return noise(3 * RATE, 's16', 100 + this.serial++, 0.3);
  }

  putRecording(samples = this.newAudio()) {
    renameSync(writeWav(samples, { path: join(this.folder, 'new.tmp') }), this.path);
    this.recordings.add(audioAt(this.path));
  }

  letGo() {
    if (existsSync(this.path)) this.recordings.delete(audioAt(this.path));
  }

  /** Returns the outcome, or undefined if the command was refused. */
  async say(line, editor = this.editor) {
    const outcome = await run(editor, line).catch((error) => {
      if (!(error instanceof Failure)) throw error;
      this.log.push(`refused: ${error.message}`);
    });
    const { work } = this.editor ?? {};
    if (work) this.acknowledged = work.unsaved || work.projectPath ? stateOf(this.editor) : undefined;
    return outcome;
  }

  close() {
    this.log.push(`closed: ${this.editor?.close()}`);
    this.editor = undefined;
  }

  /** Starts over, as a user does who has been told of a loss. */
  giveUp() {
    this.close();
    this.letGo();
    Object.assign(this, { name: `take-${this.serial}.wav`, projectName: undefined, acknowledged: undefined });
    Object.assign(this, { isHarmed: false, hasGrown: false });
    this.putRecording();
  }

  async open() {
    if (this.editor) return;
    if (!this.acknowledged && !existsSync(this.path)) this.giveUp();
    const editor = await openByHand(this.project ?? (existsSync(this.path) ? this.path : storedWork()[0].paths[0]));
    this.editor = editor;
    let said = [...editor.work.warnings, ...editor.service(FileWarnings).opened()].join('. ');
    this.log.push(`opened: ${said}`);
    const isFaulty = () => editor.work.usedSources.some(({ file }) => file.fault);
    if (said.includes('the command resume')) said = (await run(editor, 'resume')).warning ?? '';
    if (said.includes('undo goes back')) await run(editor, 'undo');
    if (isFaulty()) await run(editor, `relink ${this.folder}`).catch(() => {});
    if (isFaulty() || (this.isHarmed && this.acknowledged && stateOf(editor) !== this.acknowledged)) {
      expect(this.isHarmed).toBe(true);
      // Nothing ties work to a new recording that has also been moved, and only the list shows it.
      if (isFaulty()) expect(said).toMatch(/missing|rewritten|shorter/);
      else expect(storedWork().map(({ kind }) => kind)).toContain('unsaved');
      this.giveUp();
      return this.open();
    }
    if (this.acknowledged && !(this.hasGrown && editor.frames === readWav(this.path).samples.length))
      expect(stateOf(editor)).toBe(this.acknowledged);
    this.isHarmed = false;
    this.isForeign = said.includes('another recording');
    await this.say('where');
  }

  checkRecordings() {
    const files = filesUnder(this.root).map((name) => join(this.root, name));
    const isWav = (path) => readFileSync(path).toString('latin1', 0, 4) === 'RIFF';
    const there = files
      .filter((path) => path.endsWith('.wav') && !path.includes('/blocks/') && isWav(path))
      .map(audioAt);
    expect([...this.recordings].filter((audio) => !there.includes(audio))).toEqual([]);
  }
}

const editing = (action) => async (world) => {
  await world.open();
  await action(world);
};
const typing = (line) => editing((world) => world.say(line));

const BY_USER = {
  cut: editing((world) => {
    const at = Math.floor(world.random() * 90);
    return world.say(`select ${at}% ${at + 2}%; delete; select ${at + 1}% ${at + 2}%; delete`);
  }),
  marker: typing('goto 50%; marker add'),
  undo: typing('undo'),
  take: editing(async (world) => {
    const folder = world.editor.work.takeFolder(true);
    const path = writeWav(world.newAudio(), { path: join(folder, `take-${world.serial}.wav`) });
    world.recordings.add(audioAt(path));
    await world.say(`goto 0; import ${path}${world.random() < 0.5 ? '; undo' : ''}`);
  }),
  prune: typing('history prune 1 --force'),
  save: editing(async (world) => {
    const verb = world.random() < 0.3 ? 'collect' : 'save';
    const name = world.projectName ?? `song-${world.serial++}.trimbin`;
    expect(await world.say(`${verb} ${join(world.folder, name)}`)).toBeDefined();
    world.projectName = name;
    const saved = await openEditor(world.project, { readOnly: true, fresh: true });
    expect(stateOf(saved)).toBe(world.acknowledged);
    saved.close();
  }),
  overwrite: editing(async (world) => {
    const old = existsSync(world.path) && audioAt(world.path);
    const outcome = await world.say('overwrite --force');
    if (!outcome?.words.includes(world.path)) return;
    if (!world.isForeign) world.recordings.delete(old);
    world.recordings.add(audioAt(world.path));
  }),
  quit: editing(async (world) => {
    expect(await world.say('quit')).toBeDefined();
    world.close();
  }),
  'hang-up': (world) => world.close(),
};

const BY_WORLD = {
  rename(world) {
    const old = world.path;
    if (!existsSync(old) || world.isForeign) return;
    world.name = `renamed-${world.serial++}.wav`;
    renameSync(old, world.path);
  },
  'rename folder'(world) {
    const old = world.folder;
    world.folder = join(world.root, `folder-${world.serial++}`);
    renameSync(old, world.folder);
  },
  'rename project'(world) {
    const old = world.project;
    if (!old) return;
    world.projectName = `song-${world.serial++}.trimbin`;
    renameSync(old, world.project);
  },
  replace(world) {
    world.letGo();
    world.putRecording();
    Object.assign(world, { isForeign: true, isHarmed: !world.editor, hasGrown: false });
  },
  delete(world) {
    world.letGo();
    rmSync(world.path, { force: true });
    Object.assign(world, { isHarmed: !world.editor, hasGrown: false });
  },
  append(world) {
    if (!existsSync(world.path)) return;
    world.letGo();
    writeWav([...readWav(world.path).samples, ...noise(RATE, 's16', world.serial++)], { path: world.path });
    world.recordings.add(audioAt(world.path));
    world.hasGrown = true;
  },
  touch: (world) => existsSync(world.path) && utimesSync(world.path, 1000, 1000 + world.serial++),
  clean() {
    for (const work of storedWork()) {
      if (work.holder) expect(() => removeWork(work)).toThrow(/Close the editor/);
      else if (work.kind === 'leftover') removeWork(work);
    }
  },
  async 'second editor'(world) {
    const { editor } = world;
    if (!editor?.work.unsaved || !editor.work.journal.subject.paths.includes(world.project ?? world.path)) return;
    const second = await openByHand(world.project ?? world.path);
    expect(await world.say('select 0 1; delete', second)).toBeUndefined();
    second.close();
  },
  async script(world) {
    if (!existsSync(world.path) || world.project || world.isForeign || world.isHarmed) return;
    const script = await openEditor(world.path);
    if (world.acknowledged) expect(script.work.warnings.join()).toContain('unsaved work');
    world.letGo();
    await run(script, `select 0 0.5; delete; export ${world.path} --force`);
    world.recordings.add(audioAt(world.path));
    Object.assign(world, { isForeign: Boolean(world.editor), hasGrown: false });
    script.close();
  },
};

const ACTIONS = [BY_USER, BY_USER, { cut: BY_USER.cut }, BY_WORLD].flatMap(Object.entries);

it.each(Array.from({ length: ROUNDS }, (_, round) => SEED + round))('nothing is lost in world %i', async (seed) => {
  const world = new World(seed);
  try {
    for (let step = 0; step < STEPS; step++) {
      const [name, action] = ACTIONS[Math.floor(world.random() * ACTIONS.length)];
      world.log.push(name);
      await action(world);
      world.checkRecordings();
    }
    world.close();
    await world.open();
  } catch (error) {
    error.message += `\n${world.log.join('\n').replaceAll(world.root, '')}`;
    throw error;
  }
});
