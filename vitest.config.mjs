import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  oxc: { jsx: { runtime: 'automatic' } },
  test: {
    // The heavy ones need large outside programs, and only `npm run test:heavy` runs them.
    include: [mode === 'heavy' ? 'test/heavy/*.test.ts' : 'test/**/*.test.{ts,tsx}'],
    exclude: mode === 'heavy' ? [] : ['test/heavy/**'],
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 60_000,
    hookTimeout: 30_000,
    maxWorkers: mode === 'heavy' ? 1 : 2,
  },
}));
