// Ways to spoil a good input.

const EXTREMES = [0, 1, 0x7f, 0xff, 0xffff, 0x7fffffff, 0x80000000, 0xfffffffe, 0xffffffff];
const NUMBERS = [
  '0',
  '1',
  '2',
  '7',
  '1000',
  '16001',
  '-1',
  '0.5',
  '1e309',
  '1e-320',
  '4294967296',
  '9007199254740993',
  '99999999999',
  'NaN',
  'null',
  '""',
  '[]',
  '{}',
];
const SIGNS = [
  ...'\n\t "\'\\<>[]{}:;,.=#&%-',
  '\x1b[2J',
  '\u2028',
  '\ud800',
  '\ufeff',
  'é',
  '語',
  '-->',
  '__proto__',
  'constructor',
];
/** Enough for a pattern that takes time by the square of a length to show it. */
const REPEATED_CHARACTERS = 60_000;

export function mutatedBytes(content, random) {
  const below = (limit) => Math.floor(random() * limit);
  let out = Buffer.from(content);
  for (let left = 1 + below(4); left > 0 && out.length > 8; left--) {
    const at = below(Math.min(out.length - 4, random() < 0.7 ? 400 : out.length));
    const kind = below(10);
    if (kind < 4) out[at] = below(256);
    else if (kind < 7) out[random() < 0.5 ? 'writeUInt32LE' : 'writeUInt32BE'](EXTREMES[below(EXTREMES.length)], at);
    else if (kind === 7) out = out.subarray(0, at + below(out.length - at));
    else out = Buffer.concat([out.subarray(0, at), out.subarray(Math.max(0, at + below(80) - 40))]);
  }
  return out;
}

/** Changes, drops, swaps or repeats some of a text's words, numbers and signs. */
export function mutatedText(text, random) {
  const below = (limit) => Math.floor(random() * limit);
  const pick = (items) => items[below(items.length)];
  const tokens = text.match(/\d+(\.\d+)?|\p{L}+|./gsu) ?? [''];
  for (let left = 1 + below(2); left > 0; left--) {
    const [at, kind] = [below(tokens.length), below(20)];
    const numbers = tokens.flatMap((token, index) => (/^\d/.test(token) ? index : []));
    if (kind < 8) tokens[pick(numbers) ?? at] = pick(NUMBERS);
    else if (kind < 11) tokens.splice(at, below(2), pick(SIGNS));
    else if (kind < 14) tokens.splice(at, 1 + below(6));
    else if (kind < 18) tokens[at] = pick(tokens);
    else if (kind < 19) tokens.length = at + 1;
    else {
      const piece = (random() < 0.3 ? pick(SIGNS) : tokens.slice(at, at + pick([1, 1, 2, 3, 30])).join('')) || ' ';
      tokens.splice(at, 0, piece.repeat(Math.ceil(REPEATED_CHARACTERS / piece.length)));
    }
  }
  return tokens.join('');
}

/** Changes bits, bytes and runs of them anywhere, and not mostly in the header. */
export function scatteredBytes(content, random) {
  const below = (limit) => Math.floor(random() * limit);
  let out = Buffer.from(content);
  for (let left = 1 + Math.floor(30 * random() ** 4); left > 0; left--) {
    const [at, kind] = [below(out.length), below(20)];
    const end = Math.min(out.length, at + below(200));
    if (kind < 8) out[at] ^= 1 << below(8);
    else if (kind < 14) out[at] = below(256);
    else if (kind < 17) out.fill(random() < 0.5 ? 0 : 0xff, at, end);
    else if (kind < 19) out.copy(out, below(out.length), at, end);
    else out = Buffer.concat([out.subarray(0, at), out.subarray(end)]);
  }
  return out;
}

const ODD_VALUES = [
  undefined,
  null,
  true,
  -1,
  0,
  0.5,
  2 ** 53,
  1e308,
  '',
  'a',
  '-1',
  '1e99',
  '\x1b[2J\n',
  [],
  [null],
  {},
];

/** Gives JSON that is well formed, in which a member or two are missing or of another kind. */
export function mutatedJson(value, random) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const membersOf = (parent) =>
    Object.entries(parent).flatMap(([key, one]) => [[parent, key], ...(one instanceof Object ? membersOf(one) : [])]);
  const root = [structuredClone(value)];
  for (let left = pick([1, 1, 2]); left > 0; left--) {
    const [parent, key] = pick(membersOf(root));
    parent[key] = structuredClone(pick(ODD_VALUES));
  }
  return JSON.stringify(root[0] ?? null);
}
