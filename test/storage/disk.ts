// Stands between the product and the file system, to see what a crash at any operation could leave, or to fail one.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { digest } from './support.ts';

const CHANGING = [
  'open',
  'write',
  'writeFile',
  'copyFile',
  'ftruncate',
  'fsync',
  'rename',
  'link',
  'rm',
  'rmdir',
  'mkdir',
];
const NAMES = [...CHANGING.map((name) => `${name}Sync`), 'write', 'fsync'];

// What a flush makes safe is worked out here, so waiting for the real disk would only take time.
fs.fsyncSync = () => {};
fs.fsync = (_, done) => setImmediate(done, null);
syncBuiltinESMExports();

/** Runs `action` with `around(name, args, proceed)` in place of each call that changes the disk. */
async function intercepting(around, action) {
  const real = Object.fromEntries(NAMES.map((name) => [name, fs[name]]));
  let inside = false;
  for (const name of NAMES) {
    fs[name] = new Proxy(real[name], {
      apply(call, _, args) {
        const reads = name === 'openSync' && (typeof args[1] === 'string' ? args[1][0] === 'r' : !(args[1] & 3));
        if (inside || reads) return call(...args);
        inside = true;
        // Calls that take a callback are made at once, so that the order of operations is the same in every run.
        const callback = name.endsWith('Sync') ? undefined : args.pop();
        try {
          const base = name.replace(/Sync$/, '');
          const result = around(base, args, (given = args) => real[`${base}Sync`](...given));
          return callback ? void setImmediate(callback, null, result, args[1]) : result;
        } catch (error) {
          if (!callback) throw error;
          setImmediate(callback, error);
        } finally {
          inside = false;
        }
      },
    });
  }
  syncBuiltinESMExports();
  try {
    await action();
  } finally {
    Object.assign(fs, real);
    syncBuiltinESMExports();
  }
}

/** Makes operation number `at` fail, and with `lasting` all later ones that need room. Says whether it got so far. */
export async function failing({ at, code, lasting }, action) {
  let count = 0;
  await intercepting((name, args, proceed) => {
    const needsRoom = ['write', 'writeFile', 'mkdir', 'link', 'open'].includes(name);
    if (lasting && !needsRoom) return proceed();
    const fails = lasting ? count++ >= at : count++ === at;
    if (!fails) return proceed();
    if (name === 'write') proceed([args[0], args[1], args[2], args[3] >> 1, args[4]]);
    throw Object.assign(new Error(code), { code });
  }, action);
  return count > at;
}

/**
 * Runs `action`, and returns the disk under `root` as it was before it and after each operation.
 * A moment has two maps from inode to contents: what a reader sees, and what has been flushed.
 */
export async function recording(root, action) {
  const held = new Map();
  const look = (path, seen) => {
    const stats = fs.lstatSync(path);
    // An inode that is held open is not given to another file.
    if (!held.has(stats.ino)) held.set(stats.ino, fs.openSync(path, 'r'));
    const names = stats.isDirectory() && fs.readdirSync(path);
    const entries = names && new Map(names.map((name) => [name, look(join(path, name), seen)]));
    seen.set(stats.ino, entries ? { entries } : { bytes: fs.readFileSync(path), seconds: stats.mtimeMs / 1000 });
    return stats.ino;
  };
  let seen = new Map();
  const rootInode = look(root, seen);
  let flushed = seen;
  const moments = [{ name: 'start', seen, flushed, rootInode }];
  await intercepting((name, args, proceed) => {
    const result = proceed();
    seen = new Map(seen);
    look(root, seen);
    if (name === 'fsync') {
      const { ino } = fs.fstatSync(args[0]);
      flushed = new Map(flushed).set(ino, seen.get(ino));
    }
    moments.push({ name, seen, flushed, rootInode });
    return result;
  }, action);
  for (const fd of held.values()) fs.closeSync(fd);
  return moments;
}

/**
 * What is on the disk after a crash at a moment, as a list of files and folders. `random` decides, for each name and
 * each file, how much of what was not flushed got there: always 1 is a kill, and always 0 the worst power cut.
 */
export function wreckOf({ seen, flushed, rootInode }, random) {
  const items = [];
  const files = new Map();
  const survivor = (now, safe = { bytes: Buffer.alloc(0), seconds: now.seconds }) => {
    const luck = random();
    if (luck >= 0.6 || now.bytes.equals(safe.bytes)) return now;
    if (luck < 0.2 || now.bytes.length < safe.bytes.length) return safe;
    const kept = safe.bytes.length + Math.floor(random() * (now.bytes.length - safe.bytes.length));
    // A file may be cut short, or have its full length with zeros for what did not arrive.
    return { ...now, bytes: luck < 0.4 ? now.bytes.subarray(0, kept) : Buffer.from(now.bytes).fill(0, kept) };
  };
  const visit = (inode, path) => {
    const [now, safe] = [seen.get(inode), flushed.get(inode)];
    if (!now.entries) {
      if (!files.has(inode)) files.set(inode, survivor(now, safe));
      items.push({ path, inode, ...files.get(inode) });
      return;
    }
    items.push({ path });
    for (const name of new Set([...now.entries.keys(), ...(safe?.entries.keys() ?? [])])) {
      const child = (random() >= 0.5 ? now : safe)?.entries.get(name);
      if (child !== undefined) visit(child, join(path, name));
    }
  };
  visit(rootInode, '');
  return { items, key: items.map(({ path, bytes }) => `${path} ${bytes && digest(bytes)}`).join() };
}

/** Puts a wreck in place of what is under `root`. Its locks are of a process from before the machine restarted. */
export function restore(root, { items }) {
  fs.rmSync(root, { recursive: true });
  const made = new Map();
  for (const { path: name, inode, bytes, seconds } of items) {
    const path = join(root, name);
    if (!bytes) {
      fs.mkdirSync(path);
    } else if (made.has(inode)) {
      fs.linkSync(made.get(inode), path);
    } else {
      fs.writeFileSync(path, name.endsWith('lock') ? `${bytes}`.replace(/"pid":\d+/, '"pid":4194304') : bytes);
      fs.utimesSync(path, seconds, seconds);
      made.set(inode, path);
    }
  }
}
