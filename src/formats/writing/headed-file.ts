import { openScratchFile, writeAll } from '../../system/index.ts';
import type { NewFile } from './new-file.ts';
import { ByteSink, copyInto } from './sink.ts';
/**
 * A file whose head is known only at the end, and is then written over a first one of the same size. A stream cannot
 * be gone back in, so it is made in a temporary file and then sent.
 */
export class HeadedFile {
  private readonly scratch: ReturnType<typeof openScratchFile> | undefined;
  private readonly sink: ByteSink;
  private started = false;

  /** `firstHead` is called just before the first bytes are written. */
  constructor(
    private readonly file: Pick<NewFile, 'fd' | 'isStream'>,
    private readonly firstHead: (firstBytes: Uint8Array) => Uint8Array,
  ) {
    this.scratch = file.isStream ? openScratchFile() : undefined;
    this.sink = new ByteSink((this.scratch ?? file).fd, !file.isStream);
  }

  async write(bytes: Uint8Array): Promise<void> {
    if (bytes.length === 0) return;
    if (!this.started) await this.sink.write(this.firstHead(bytes));
    this.started = true;
    await this.sink.write(bytes);
  }

  async finish(head: Uint8Array): Promise<void> {
    writeAll((this.scratch ?? this.file).fd, head, 0);
    await this.sink.finish();
    if (this.scratch) await copyInto(this.scratch.fd, new ByteSink(this.file.fd, false));
  }

  async close(): Promise<void> {
    await this.sink.close();
    this.scratch?.close();
  }
}
