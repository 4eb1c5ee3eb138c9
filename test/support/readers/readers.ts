// The real Orca and Fenrir, each with a shell of its own, driven by keys and observed through stand-ins.ts.
import { execFile, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { spawn as spawnOnTerminal } from '@lydell/node-pty';
import { CLI } from '../editor.ts';
import { brailleDisplay, speechServer } from './stand-ins.ts';

const HERE = fileURLToPath(new URL('.', import.meta.url));
const PATIENCE_MS = 30_000;
/** A reader that has been still for this long has finished. */
const STILL_MS = 250;
const KEY_NAME = /^\s*((left|right)\s(shift|control)|delete|page\sdown|tab|escape|return|F\d+)\s*$/;

/** What the two have in common: a private home, and a record of what is said and shown. */
class Reader {
  folder = join(tmpdir(), `trimbin-reader-${randomUUID().slice(0, 8)}`);
  env = {
    PATH: `${this.folder}:${process.env.PATH}`,
    LANG: 'C.UTF-8',
    HOME: this.folder,
    XDG_RUNTIME_DIR: this.folder,
    TMPDIR: this.folder,
    SPEECHD_ADDRESS: `unix_socket:${join(this.folder, 'speech')}`,
  };
  /** Since the last `press`. */
  utterances = [];
  lastMs = 0;
  /** Undone in reverse. */
  cleanups = [() => rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 })];

  /** In its home, `trimbin` starts in screen-reader mode and needs no sound card. */
  furnish() {
    mkdirSync(join(this.folder, '.config/trimbin'), { recursive: true, mode: 0o700 });
    writeFileSync(join(this.folder, '.config/trimbin/config.toml'), 'output = "none"\nscreen-reader = true\n');
    // Readers say any change of tmux's status bar, so its clock and the window's name are held still.
    writeFileSync(join(this.folder, 'tmux.conf'), 'set -g status-right 24-Dec-26\nset -g automatic-rename off\n');
    const server = speechServer(join(this.folder, 'speech'), (utterance) => {
      this.utterances.push(utterance);
      this.lastMs = performance.now();
    });
    this.cleanups.push(() => server.close());
    const editor = `#!/bin/sh\necho $$ >"$HOME/pid"\nexec '${process.execPath}' '${CLI}' "$@"\n`;
    writeFileSync(join(this.folder, 'trimbin'), editor, { mode: 0o755 });
  }

  /** What has been said since the last `press`, less the echo of keys. */
  get speech() {
    const texts = this.utterances.filter(({ echo }) => !echo).map(({ text }) => text);
    // Orca names some keys as they are pressed, and Fenrir pauses at the end of a row by a comma.
    const said = texts.filter((text) => !KEY_NAME.test(text)).join(' ');
    return said.replace(/\s+/g, ' ').replaceAll(' , ', ' ').trim();
  }

  async until(condition, what = condition) {
    for (const endMs = performance.now() + PATIENCE_MS; !condition(); await sleep(10)) {
      if (performance.now() > endMs) throw new Error(`Never ${what}. Said: ${this.speech}. Shown: ${this.cells}`);
    }
  }

  async still(ms = STILL_MS) {
    const startMs = performance.now();
    await this.until(() => performance.now() - Math.max(startMs, this.lastMs) > ms);
  }

  /** Waits for some words, and for whatever follows them. Returns all that was said. */
  async hear(pattern) {
    await this.until(() => pattern.test(this.speech), `heard ${pattern}`);
    await this.still();
    return this.speech;
  }

  /** Gives a line to the shell, unseen. The next must wait until it has ended. */
  run(line) {
    this.utterances = [];
    writeFileSync(join(this.folder, 'next'), line);
  }

  /** The path of a program that runs each line of `run`, with no prompt. */
  shell() {
    const path = join(this.folder, 'shell');
    const loop = 'while cd "$HOME"; do if [ -s next ]; then mv next now; sh now; rm now; else sleep 0.05; fi; done';
    writeFileSync(path, `#!/bin/sh\n${loop}\n`, { mode: 0o755 });
    return path;
  }

  finished() {
    return this.until(() => !['next', 'now'].some((name) => existsSync(join(this.folder, name))), 'finished');
  }

  /** Ends the editor that is running, if one is. */
  async interrupt() {
    const path = join(this.folder, 'pid');
    if (existsSync(join(this.folder, 'now')) && existsSync(path)) process.kill(Number(readFileSync(path, 'utf8')));
    rmSync(path, { force: true });
    await this.finished();
  }

  /** Ends a program that leads its own group, with its children. */
  endLater(pid, signal = 'SIGKILL') {
    this.cleanups.push(async () => {
      try {
        process.kill(-pid, signal);
      } catch {
        return;
      }
      await this.until(() => !existsSync(`/proc/${pid}`), `ended ${pid}`);
    });
  }

  async close() {
    for (const cleanup of this.cleanups.splice(0).reverse()) await cleanup();
  }
}

/** Orca with its default settings, on a VTE terminal of 80 by 24 in a display of its own. */
export class Orca extends Reader {
  cells = '';

  async start() {
    const { folder, env } = this;
    this.furnish();
    this.display = brailleDisplay(join(folder, 'braille'), (cells) => {
      this.cells = cells;
      this.lastMs = performance.now();
    });
    this.cleanups.push(() => this.display.server.close());
    // Only when it is asked to end does the X server remove its socket.
    const xvfb = this.launch(['Xvfb', '-displayfd', '1', '-nolisten', 'tcp', '-noreset'], {}, 'SIGTERM');
    env.DISPLAY = `:${String((await once(xvfb.stdout, 'data'))[0]).trim()}`;
    const bus = this.launch(['dbus-daemon', '--session', '--print-address', `--address=unix:path=${folder}/bus`]);
    env.DBUS_SESSION_BUS_ADDRESS = String((await once(bus.stdout, 'data'))[0]).trim();
    env.GSETTINGS_BACKEND = 'memory';
    this.launch(['orca'], { PYTHONPATH: HERE, PYTHONDONTWRITEBYTECODE: '1', BRAILLE_SOCKET: join(folder, 'braille') });
    await this.until(() => /screen reader on/i.test(this.speech), 'started. Is another Orca running?');
    this.launch(['xfce4-terminal', '--disable-server', '--geometry=80x24', '--title=trial', '-x', this.shell()]);
    this.utterances = [];
    await this.xdotool('search', '--sync', '--onlyvisible', '--name', 'trial', 'windowfocus', '--sync');
    await this.hear(/./);
    return this;
  }

  /** Orca goes by the last key, which for a user who has just started a program is Enter. */
  async run(line) {
    await this.press('Return');
    await this.still();
    super.run(`read -r _; ${line}`);
  }

  /** Takes X's names of keys. */
  press(...keys) {
    this.utterances = [];
    return this.xdotool('key', '--delay', '60', ...keys);
  }

  type(text) {
    this.utterances = [];
    return this.xdotool('type', '--delay', '60', '--', text);
  }

  /** Waits until the display shows something, with no panning. Returns the cells. */
  async feel(pattern) {
    await this.until(() => pattern.test(this.cells), `felt ${pattern}`);
    await this.still();
    return this.cells;
  }

  /** Pans along the row that the display is on, until it has felt a pattern. */
  async readOn(pattern) {
    for (let text = this.cells; !pattern.test(text); ) {
      const before = this.cells;
      this.display.panRight();
      await this.until(() => this.cells !== before, `felt ${pattern} after ${text}`);
      // A word that the display's edge cut is shown again whole.
      const last = text.split(' ').at(-1);
      text = this.cells.startsWith(last) ? text.slice(0, -last.length) + this.cells : `${text} ${this.cells}`;
    }
  }

  launch([program, ...args], more = {}, signal = 'SIGKILL') {
    const env = { ...this.env, ...more };
    const child = spawn(program, args, { env, detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
    child.stdout.resume();
    this.endLater(child.pid, signal);
    return child;
  }

  xdotool(...args) {
    return promisify(execFile)('xdotool', args, { env: this.env, timeout: PATIENCE_MS });
  }
}

/** Fenrir in its pty mode, with the keys and settings that Debian gives it. */
export class Fenrir extends Reader {
  async start(columns = 80) {
    this.furnish();
    const drivers = 'speech#driver=speechdDriver;sound#driver=dummyDriver;remote#driver=dummyDriver';
    const args = ['-e', '-s', '/etc/fenrirscreenreader/settings/settings.conf', '-o'];
    this.pty = spawnOnTerminal('fenrir', [...args, `${drivers};general#shell=${this.shell()}`], {
      env: this.env,
      cols: columns,
      rows: 24,
    });
    this.endLater(this.pty.pid);
    await this.hear(/./);
    return this;
  }

  /** Takes the bytes of keys. Fenrir takes those that come together for one key. */
  async press(...keys) {
    this.utterances = [];
    for (const key of keys) {
      this.pty.write(key);
      await sleep(60);
    }
  }
}
