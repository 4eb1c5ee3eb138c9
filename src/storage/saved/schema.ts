// The shape of project.json. The checker takes a while to load, so this file is loaded only when a project is read.
import * as z from 'zod/mini';
import { FADE_SHAPES } from '../../dsp/index.ts';
import { ENCODINGS, type Encoding, MAX_FRAMES, SAMPLE_FORMATS } from '../../formats/index.ts';
import { BLOCK_NAME } from '../../sequence/index.ts';
import { SOURCE_KEY } from '../sources/facts.ts';
import { SEGMENT_NAME } from './layout.ts';

/** Far past any use, and low enough that no product of gains overflows. */
const MOST_GAIN = 1e30;

const whole = (least: number, most: number) => z.int().check(z.gte(least), z.lte(most));
const frame = whole(0, MAX_FRAMES);
const length = whole(1, MAX_FRAMES);
const channels = whole(1, 1024);
const sampleRate = whole(1, 10_000_000);
const validBits = whole(1, 64);
const gain = z.number().check(z.gte(0), z.lte(MOST_GAIN));
const encoding = z.enum(Object.keys(ENCODINGS) as Encoding[]);
const key = z.string().check(z.regex(SOURCE_KEY));
const path = z.string().check(z.regex(/^[^\0]+$/));

const part = z.object({
  name: z.string().check(z.regex(/^(?!(.*[\\/])?\.\.[\\/])[^\0]+$/)),
  frames: length,
  dataOffsetBytes: z.int(),
  sizeBytes: z.number(),
  modifiedMs: z.number(),
  spot: z.number(),
});

const source = z.object({
  key,
  path,
  relativePath: z.optional(path),
  raw: z.optional(z.object({ sampleRate, channels, format: z.string() })),
  container: z.string(),
  sampleRate,
  channels,
  encoding,
  validBits,
  frames: frame,
  sizeBytes: z.number(),
  modifiedMs: z.number(),
  fingerprint: z.string(),
  fileFingerprint: z.optional(z.string()),
  fillsGaps: z.optional(z.literal(true)),
  parts: z.optional(z.readonly(z.array(part))),
  sequenceFrames: z.optional(frame),
});

const manifest = z.object({
  journal: z.optional(z.string()),
  history: z.array(z.string().check(z.regex(SEGMENT_NAME))),
  sources: z.array(source),
  edit: z.unknown(),
});

// An edit takes no unknown field, since that is most likely a slip of the hand that changed the file.

const blockRun = z.strictObject({
  block: z.string().check(z.regex(BLOCK_NAME)),
  startFrame: frame,
  frames: length,
  encoding,
  validBits,
  blockFrames: length,
  dataOffsetBytes: frame,
});
const run = z.union([
  blockRun,
  z.strictObject({ source: key, startFrame: frame, frames: length }),
  z.strictObject({ derived: frame, startFrame: frame, frames: length }),
  z.strictObject({ silence: length }),
]);
const fade = z.optional(z.strictObject({ frames: frame, shape: z.enum(FADE_SHAPES) }));
const balance = z.number().check(z.gte(0), z.lte(1));
const ramp = z
  .strictObject({
    shape: z.union([z.enum([...FADE_SHAPES, 'bridge']), balance]),
    silentAt: z.number(),
    fullAt: z.number(),
    from: z.optional(z.int()),
    to: z.optional(z.int()),
  })
  .check(z.refine(({ silentAt, fullAt }) => silentAt !== fullAt));
const slope = z.number().check(z.gte(0), z.lte(4));

const phrase = z
  .strictObject({
    position: frame,
    text: z.string(),
    edges: z.string().check(z.regex(/^[\d ]+$/)),
    speaker: z.optional(z.string()),
    estimated: z.optional(z.boolean()),
    closes: z.optional(z.boolean()),
  })
  .check(z.refine(({ text, edges }) => edges.split(' ').length === 2 * text.split(' ').length));

const clip = z.strictObject({
  name: z.string(),
  position: frame,
  offset: frame,
  frames: length,
  fadeIn: fade,
  fadeOut: fade,
  crossfade: z.optional(z.strictObject({ beforeFrames: frame, afterFrames: frame, balance })),
  ramps: z.optional(z.readonly(z.array(ramp))),
  routing: z.optional(z.array(whole(-1, 1023))),
  channels,
  runs: z.array(run),
  words: z.optional(z.array(phrase)),
  get thawed(): z.ZodMiniOptional<z.ZodMiniArray<typeof clip>> {
    return z.optional(z.array(clip));
  },
});

const recipe = z.strictObject({
  effect: z.string(),
  version: length,
  channel: z.optional(whole(0, 1023)),
  settings: z.record(z.string(), z.unknown()),
});
const input = z.strictObject({ channels, runs: z.array(run) });
const derived = z.strictObject({
  recipe: frame,
  inputs: z.array(frame).check(z.minLength(1)),
  sampleRate,
  origin: z.int(),
});
const chain = z.optional(
  z.array(
    z.strictObject({
      command: z.string(),
      typed: z.record(z.string(), z.array(z.string())),
      words: z.string(),
      recipe,
      bypassed: z.optional(z.boolean()),
    }),
  ),
);

const track = z.strictObject({
  name: z.string(),
  channels,
  chain,
  gain,
  pan: z.number().check(z.gte(-1), z.lte(1)),
  muted: z.boolean(),
  soloed: z.boolean(),
  envelope: z.strictObject({
    shape: z.enum(['linear', 'spline']),
    points: z.array(z.strictObject({ position: frame, gain, bend: z.optional(z.readonly(z.tuple([slope, slope]))) })),
  }),
  clips: z.array(clip),
});

const texts = z.record(z.string(), z.string());
const optionalText = z.optional(z.string());
const tagValue = z.looseObject({
  text: z.string(),
  description: optionalText,
  language: optionalText,
  key: optionalText,
});
const carriedChunk = z.looseObject({
  home: z.enum(['wav', 'aiff', 'flac', 'id3', 'picture']),
  id: z.string(),
  base64: z.string(),
  pictureType: z.optional(whole(0, 255)),
  description: optionalText,
});
const chapter = z.looseObject({
  link: z.optional(tagValue),
  subtitle: optionalText,
  artist: optionalText,
  pictures: z.optional(z.array(carriedChunk)),
  isrc: optionalText,
  pregapSeconds: z.optional(z.number()),
  preEmphasis: z.optional(z.boolean()),
  indexPoint: z.optional(z.boolean()),
  syncPoint: z.optional(z.number()),
});
const metadata = z.looseObject({
  tags: texts,
  tagValues: z.optional(z.record(z.string(), z.array(tagValue))),
  timeReference: z.optional(z.number()),
  date: optionalText,
  broadcast: z.optional(texts),
  guano: z.optional(texts),
  chunks: z.optional(z.array(carriedChunk)),
  chapters: z.optional(z.record(z.string(), chapter)),
  cueSheet: z.optional(z.looseObject({ catalog: z.string(), leadInFrames: frame })),
  loopNames: z.optional(z.array(z.string())),
  recorded: z.optional(z.looseObject({ channels: z.number(), seconds: z.number() })),
});

const editList = z.strictObject({
  sampleRate,
  format: z.enum(SAMPLE_FORMATS),
  channelMask: whole(0, 2 ** 32),
  headFrames: z.int(),
  tracks: z.array(track).check(z.minLength(1)),
  chain,
  recipes: z.optional(z.array(recipe)),
  inputs: z.optional(z.array(input)),
  derived: z.optional(z.array(derived)),
  markers: z.array(z.strictObject({ position: frame, frames: frame, name: z.string(), chapter: optionalText })),
  metadata: z.optional(metadata),
});

export type Manifest = z.infer<typeof manifest>;
export type EditList = z.infer<typeof editList>;
export type ListedClip = z.infer<typeof clip>;
export type ListedRun = z.infer<typeof run>;

/** Throws an error whose message names the first bad field. */
function checked<Value>(schema: z.ZodMiniType<Value>, data: unknown, prefix: string[]): Value {
  const result = schema.safeParse(data);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const field = [...prefix, ...issue.path.map(String)].join('.');
  throw new RangeError(
    issue.code === 'unrecognized_keys' ? `${field} has no field ${issue.keys[0]}` : `${field} is missing or not valid`,
  );
}

export function checkedManifest(data: unknown): Manifest {
  return checked(manifest, data, []);
}

export function checkedEditList(data: unknown): EditList {
  return checked(editList, data, ['edit']);
}
