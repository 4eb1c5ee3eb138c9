// Checks that JSON from a file or another process has the members that its reader relies on.

/** A test of one value, or for an object a shape for each member that matters. */
export type Shape = ((value: unknown) => boolean) | { readonly [key: string]: Shape };

export function hasShape(value: unknown, shape: Shape): boolean {
  if (typeof shape === 'function') return shape(value);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  for (const key in shape) if (!hasShape((value as Record<string, unknown>)[key], shape[key])) return false;
  return true;
}

/** The value of `text`, unless that is not JSON or has another shape. */
export function parseShaped<Value>(text: string, shape: Shape): Value | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return hasShape(value, shape) ? (value as Value) : undefined;
  } catch {
    return undefined;
  }
}

export const isText = (value: unknown): boolean => typeof value === 'string';
export const isNumber = (value: unknown): boolean => Number.isFinite(value);
export const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

export function absentOr(shape: Shape): Shape {
  return (value) => value === undefined || hasShape(value, shape);
}

export function listOf(shape: Shape): Shape {
  return (value) => Array.isArray(value) && value.every((item) => hasShape(item, shape));
}
