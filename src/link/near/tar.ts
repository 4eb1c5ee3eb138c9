// Writes POSIX ustar archives. The same files always give the same bytes, so an archive can be known by its hash.

export interface TarFile {
  /** With forward slashes. */
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly executable?: boolean;
}

const BLOCK_BYTES = 512;
const LONGEST = { name: 100, prefix: 155 };
/** A fixed time, in 2020. Some tars warn of a time of 0. */
const TIME = 1_600_000_000;

function headOf({ path, bytes, executable }: TarFile): Buffer {
  const head = Buffer.alloc(BLOCK_BYTES);
  const octal = (value: number, at: number, digits: number): number =>
    head.write(value.toString(8).padStart(digits, '0'), at);
  const full = Buffer.from(path);
  const cut = full.length <= LONGEST.name ? -1 : full.indexOf('/', full.length - LONGEST.name - 1);
  if (full.length - cut - 1 > LONGEST.name || cut > LONGEST.prefix) throw new Error(`${path} is too long for tar`);
  full.copy(head, 0, cut + 1);
  full.copy(head, 345, 0, Math.max(0, cut));
  octal(executable ? 0o755 : 0o644, 100, 7);
  for (const owner of [108, 116]) octal(0, owner, 7);
  octal(bytes.length, 124, 11);
  octal(TIME, 136, 11);
  head.write(`${' '.repeat(8)}0`, 148);
  head.write('ustar\x0000', 257);
  const sum = head.reduce((total, byte) => total + byte, 0);
  head[148 + octal(sum, 148, 6)] = 0;
  return head;
}

/** All of `files` within one folder. */
export function tarOf(folder: string, files: readonly TarFile[]): Buffer {
  const parts = files.flatMap((file) => [
    headOf({ ...file, path: `${folder}/${file.path}` }),
    file.bytes,
    Buffer.alloc(-file.bytes.length & (BLOCK_BYTES - 1)),
  ]);
  return Buffer.concat([...parts, Buffer.alloc(2 * BLOCK_BYTES)]);
}
