import { readFileSync, statSync } from 'node:fs';
import type { Editor, Row, ValueType } from '../../editor/index.ts';
import { bytesText, count, path, text } from '../../editor/index.ts';
import type { Metadata, Picture } from '../../formats/index.ts';
import { coverOf, withCover, withTag } from '../../formats/index.ts';
import { attempt, didYouMean, Failure, printable } from '../../system/index.ts';
import type { Family, Result } from '../language/command.ts';
import { command, required, rest } from '../language/command.ts';

const COMMON_NAMES = [
  'title',
  'artist',
  'album',
  'date',
  'track',
  'genre',
  'comment',
  'album_artist',
  'composer',
  'disc',
  'copyright',
];
const OTHER_SPELLINGS = new Map(
  Object.entries({
    year: 'date',
    tracknumber: 'track',
    discnumber: 'disc',
    albumartist: 'album_artist',
    'album-artist': 'album_artist',
  }),
);
/** In base 64, as Ogg holds it, a picture of this size still fits in what a reader takes for metadata. */
const LARGEST_COVER_BYTES = 10 * 2 ** 20;
const PICTURE_SIGNS = [
  ['image/jpeg', '\xff\xd8\xff'],
  ['image/png', '\x89PNG'],
];

const tagName: ValueType<string> = {
  name: 'NAME',
  choices: (context) => [...new Set([...COMMON_NAMES, ...Object.keys(context?.project.metadata?.tags ?? {})])],
  parse(typed, { project }) {
    const name = typed.toLowerCase();
    if (Object.hasOwn(project.metadata?.tags ?? {}, name)) return name;
    if (/^[a-z0-9][ -<>-}]*$/.test(name)) return OTHER_SPELLINGS.get(name) ?? name;
    throw new Failure(`${typed || 'An empty word'} is not the name of a tag, which is plain ASCII with no equals sign`);
  },
};

const oneLine = (value: string): string => printable(value.replace(/\s+/g, ' '));
const coverWords = ({ mediaType, data }: Picture): string =>
  `${oneLine(mediaType.replace('image/', '').toUpperCase())}, ${bytesText(data.length)}`;

function commitTags(editor: Editor, label: string, metadata: Metadata | undefined): void {
  editor.checkEditable();
  editor.commit(label, { ...editor.project, metadata }, {}, { hasPosition: false });
}

function readCover(file: string): Picture {
  const data = attempt(`Cannot read ${file}`, () => {
    const stats = statSync(file);
    if (!stats.isFile()) throw new Failure(`${file} is not a file`);
    if (stats.size <= LARGEST_COVER_BYTES) return readFileSync(file);
    throw new Failure(`${file} is too large for a cover, which takes up to ${bytesText(LARGEST_COVER_BYTES)}`);
  });
  const [mediaType] = PICTURE_SIGNS.find(([, sign]) => data.toString('latin1', 0, sign.length) === sign) ?? [];
  if (!mediaType) throw new Failure(`${file} is not a JPEG or PNG picture`);
  return { mediaType, data };
}

function listTags({ project: { metadata } }: Editor): Result {
  const cover = coverOf(metadata);
  const rows: Row[] = Object.entries(metadata?.tags ?? {}).map(([name, value]) => ({
    text: `${oneLine(name)}\t${oneLine(value)}`,
    data: { name, value },
  }));
  const words = [rows.length > 0 ? count(rows.length, 'tag') : 'No tags', ...(cover ? ['and a cover'] : [])].join(', ');
  if (cover) {
    rows.push({
      text: `cover\t${coverWords(cover)}`,
      data: { name: 'cover', value: cover.mediaType, bytes: cover.data.length },
    });
  }
  return rows.length > 0 ? { words, list: { rows } } : { words, data: { rows } };
}

function deleteTag(editor: Editor, name: string): Result {
  const { metadata } = editor.project;
  const names = Object.keys(metadata?.tags ?? {});
  if (name === 'cover' && coverOf(metadata)) commitTags(editor, 'removal of the cover', withCover(metadata, undefined));
  else if (names.includes(name)) commitTags(editor, `removal of the tag ${name}`, withTag(metadata, name, undefined));
  // A batch must not stop at a file that is already as it should be.
  else
    return {
      words: 'Nothing removed',
      warning: `There is no ${name === 'cover' ? name : `tag ${name}`}${didYouMean(name, names)}`,
    };
  return `Removed ${name === 'cover' ? 'the cover' : `the tag ${name}`}`;
}

export const tags: Family = {
  name: 'Tags',
  commands: [
    command({
      name: 'tag',
      help: 'Set a tag that exports carry, or without a value say what it is',
      params: {
        name: required(tagName, 'a name, such as title, artist, album, date, track, genre or comment'),
        value: rest(text, 'its text'),
      },
      run(editor, { name, value: parts }) {
        const [{ metadata }, value] = [editor.project, parts.join(' ')];
        if (parts.length === 0) {
          const [, now] = Object.entries(metadata?.tags ?? {}).find(([other]) => other === name) ?? [];
          if (now === undefined) throw new Failure(`There is no tag ${name}; give a value to set it`);
          return { words: `Tag ${name} is ${oneLine(now)}`, data: { name, value: now } };
        }
        if (value === '') return deleteTag(editor, name);
        if (value.includes('\0')) throw new Failure('A tag cannot hold a null character');
        if ((name === 'track' || name === 'disc') && !/^[A-Z]?\d+(\/\d+)?$/i.test(value)) {
          throw new Failure(`${value} is not a ${name} number; write it as 3 or 3/12`);
        }
        commitTags(editor, `tag ${name}`, withTag(metadata, name, value));
        return { words: `Tagged ${name}, ${oneLine(value)}`, data: { name, value } };
      },
    }),
    command({ name: 'tag list', help: 'List the tags and the cover', run: listTags }),
    command({
      name: 'tag delete',
      help: 'Remove a tag, or the cover',
      params: { name: required(tagName, 'the name of a tag, or cover') },
      run: (editor, { name }) => deleteTag(editor, name),
    }),
    command({
      name: 'tag clear',
      help: 'Remove every tag and picture',
      run(editor) {
        let { metadata } = editor.project;
        for (const name of Object.keys(metadata?.tags ?? {})) metadata = withTag(metadata, name, undefined);
        while (coverOf(metadata)) metadata = withCover(metadata, undefined);
        if (metadata === editor.project.metadata) return 'No tags';
        commitTags(editor, 'removal of all tags', metadata);
        return 'Removed all tags';
      },
    }),
    command({
      name: 'tag cover',
      help: 'Set the picture that players show',
      params: { file: required(path, 'a JPEG or PNG file') },
      run(editor, { file }) {
        const cover = readCover(file);
        commitTags(editor, 'cover', withCover(editor.project.metadata, cover));
        return `Cover set, ${coverWords(cover)}`;
      },
    }),
  ],
};
