// The metadata blocks of a new FLAC file.

import { IFF, packed } from '../../chunks/dialect.ts';
import { withFieldTags } from '../../field/chunks.ts';
import { NO_METADATA, picturesOf } from '../../metadata.ts';
import { maskComments } from '../../speakers.ts';
import { cueSheetBlock } from '../../tags/cue-sheet-block.ts';
import { FlacBlock, flacBlockName } from '../../tags/flac-blocks.ts';
import { pictureBlock } from '../../tags/picture-block.ts';
import { commentBlock, commentsOf } from '../../tags/vorbis-comments.ts';
import type { NewFile } from '../new-file.ts';
import { BLOCK_FRAMES } from './frame-encoder.ts';

const LARGEST_BLOCK_BYTES = 2 ** 24 - 1;
/** Room for a tagger to add a little without moving the audio. */
const PADDING_BYTES = 4096;
const SEEK_STEP_SECONDS = 10;
const MOST_SEEK_POINTS = 2 ** 15;
const LONGEST_COUNTED_FRAMES = 2 ** 36 - 1;

type Block = readonly [type: number, body: Buffer];

/** Takes note of the frames as they are written, since the head that goes before them tells of them. */
export class FlacHead {
  /** What is too large for a block, each in a few words. */
  readonly lost: string[] = [];
  private readonly described: Block[];
  private readonly seekStep: number;
  private readonly seekTable: Buffer;
  private frameCount = 0;
  private audioBytes = 0;
  private shortestBytes = LARGEST_BLOCK_BYTES;
  private longestBytes = 0;

  constructor(
    private readonly file: NewFile,
    private readonly bits: number,
  ) {
    const blocks = Math.ceil(file.frames / BLOCK_FRAMES);
    this.seekStep = Math.ceil(
      Math.max((SEEK_STEP_SECONDS * file.sampleRate) / BLOCK_FRAMES, blocks / MOST_SEEK_POINTS),
    );
    this.seekTable = Buffer.alloc(18 * Math.ceil(blocks / this.seekStep));
    this.described = this.describe().filter(([type, { length }]) => {
      if (length > LARGEST_BLOCK_BYTES) this.lost.push(`a ${flacBlockName(type)} of more than 16 MiB`);
      return length <= LARGEST_BLOCK_BYTES;
    });
  }

  add(frameBytes: number): void {
    if (this.frameCount % this.seekStep === 0) {
      const position = this.frameCount * BLOCK_FRAMES;
      const point = packed(
        IFF,
        [8, position],
        [8, this.audioBytes],
        [2, Math.min(BLOCK_FRAMES, this.file.frames - position)],
      );
      point.copy(this.seekTable, (point.length * this.frameCount) / this.seekStep);
    }
    this.frameCount++;
    this.audioBytes += frameBytes;
    this.shortestBytes = Math.min(this.shortestBytes, frameBytes);
    this.longestBytes = Math.max(this.longestBytes, frameBytes);
  }

  /** It is as long before the frames as after them. */
  bytes(md5: Uint8Array = new Uint8Array(16)): Buffer {
    const { sampleRate, channels, frames } = this.file;
    const counted = frames > LONGEST_COUNTED_FRAMES ? 0 : frames;
    const shape =
      sampleRate * 2 ** 12 + (channels - 1) * 2 ** 9 + (this.bits - 1) * 2 ** 4 + Math.floor(counted / 2 ** 32);
    const info = packed(
      IFF,
      [2, BLOCK_FRAMES],
      [2, BLOCK_FRAMES],
      [3, this.shortestBytes],
      [3, this.longestBytes],
      [4, shape],
      [4, counted % 2 ** 32],
    );
    const blocks: Block[] = [
      [FlacBlock.StreamInfo, Buffer.concat([info, md5])],
      [FlacBlock.SeekTable, this.seekTable],
      ...this.described,
      [FlacBlock.Padding | 128, Buffer.alloc(PADDING_BYTES)],
    ];
    return Buffer.concat([
      Buffer.from('fLaC'),
      ...blocks.flatMap(([type, body]) => [packed(IFF, [1, type], [3, body.length]), body]),
    ]);
  }

  private describe(): Block[] {
    const { file } = this;
    const metadata = withFieldTags(file.metadata ?? NO_METADATA);
    const comments = [...commentsOf(metadata, file.markers ?? [], file.sampleRate), ...maskComments(file)];
    const cueSheet = cueSheetBlock(metadata, file);
    if (metadata.cueSheet && !cueSheet && file.markers?.length)
      this.lost.push('the cue sheet, which the markers do not fit');
    return [
      [FlacBlock.Comments, commentBlock('trimbin', comments)],
      ...(cueSheet ? [[FlacBlock.CueSheet, cueSheet] as const] : []),
      ...(metadata.chunks ?? [])
        .filter(({ home }) => home === 'flac')
        .map(
          ({ id, base64 }): Block => [
            FlacBlock.Application,
            Buffer.concat([Buffer.from(id, 'latin1'), Buffer.from(base64, 'base64')]),
          ],
        ),
      ...picturesOf(metadata).map((picture): Block => [FlacBlock.Picture, pictureBlock(picture)]),
    ];
  }
}
