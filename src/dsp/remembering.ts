const MOST_RESULTS = 8;

/**
 * Keeps the latest results of a pure function of plain data. A processor is started anew for each tile, and its
 * tables would otherwise cost more than its work. Nobody may change a result.
 */
export function remembering<Args extends unknown[], Result>(
  make: (...args: Args) => Result,
): (...args: Args) => Result {
  const results = new Map<string, Result>();
  return (...args) => {
    const key = JSON.stringify(args);
    const result = results.get(key) ?? make(...args);
    results.delete(key);
    results.set(key, result);
    if (results.size > MOST_RESULTS) results.delete(results.keys().next().value as string);
    return result;
  };
}
