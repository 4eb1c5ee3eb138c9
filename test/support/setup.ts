import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll } from 'vitest';

// Each test file has a home of its own, so that no test sees the user's files or sound server, or another test's.
const home = mkdtempSync(join(tmpdir(), 'trimbin-test-'));
process.env.TRIMBIN_TEST_HOME = home;
for (const kind of ['CACHE', 'STATE', 'CONFIG']) process.env[`XDG_${kind}_HOME`] = join(home, kind.toLowerCase());
process.env.XDG_RUNTIME_DIR = home;
afterAll(() => rmSync(home, { recursive: true, force: true }));

fc.configureGlobal({ seed: Number(process.env.SEED ?? 2002) });
