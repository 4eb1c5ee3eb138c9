import { defineConfig } from 'vitest/config';

/** They judge sound or speech as it happens, through large outside programs, and so run one at a time. */
const REAL_TIME = [
  'test/heavy/{link,readers,sound-servers,windows}.test.ts',
  'test/streamer/device.test.ts',
  'test/cli/ssh.test.ts',
];
/** They need large outside programs, or try thousands of cases. */
const HEAVY = [
  'test/heavy/*.test.ts',
  'test/storage/{crash,any-order,long-history}.test.ts',
  'test/tui/redrawing.test.ts',
  'test/commands/{law,in-place}.test.ts',
];

// `npm test` runs the rest, and `npm run test:heavy` these two modes.
const FILES = {
  'real-time': { include: REAL_TIME, exclude: [] },
  heavy: { include: HEAVY, exclude: REAL_TIME },
};

export default defineConfig(({ mode }) => ({
  oxc: { jsx: { runtime: 'automatic' } },
  test: {
    ...(FILES[mode] ?? { include: ['test/**/*.test.{ts,tsx}'], exclude: [...HEAVY, ...REAL_TIME] }),
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 120_000,
    hookTimeout: 30_000,
    maxWorkers: mode === 'real-time' ? 1 : 2,
  },
}));
