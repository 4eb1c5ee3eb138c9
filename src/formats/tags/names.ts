// What each format calls a tag.

/** Each common tag under its plain name, then as RIFF INFO, ID3 and AIFF spell it. The first row of a name is written. */
const SPELLINGS = [
  ['title', 'INAM', 'TIT2', 'NAME'],
  ['artist', 'IART', 'TPE1', 'AUTH'],
  ['album', 'IPRD', 'TALB'],
  ['comment', 'ICMT', 'COMM', 'ANNO'],
  ['copyright', 'ICOP', 'TCOP', '(c) '],
  ['date', 'ICRD', 'TDRC'],
  ['date', '', 'TYER'],
  ['genre', 'IGNR', 'TCON'],
  ['track', 'ITRK', 'TRCK'],
  ['track', 'IPRT'],
  ['encoder', 'ISFT', 'TSSE'],
  ['encoded_by', 'ITCH', 'TENC'],
  ['language', 'ILNG', 'TLAN'],
  ['engineer', 'IENG'],
  ['keywords', 'IKEY'],
  ['subject', 'ISBJ'],
  ['source', 'ISRC'],
  ['album_artist', '', 'TPE2'],
  ['composer', '', 'TCOM'],
  ['disc', '', 'TPOS'],
  ['publisher', '', 'TPUB'],
  ['lyrics', '', 'USLT'],
  ['website', '', 'WOAR'],
  ['url', '', 'WXXX'],
];

/** Vorbis comments have the plain names, but for these. The first for a name is written. */
const COMMENT_KEYS = [
  ['track', 'TRACKNUMBER'],
  ['disc', 'DISCNUMBER'],
  ['album_artist', 'ALBUMARTIST'],
  ['comment', 'comment'],
  ['comment', 'DESCRIPTION'],
  ['lyrics', 'lyrics'],
  ['lyrics', 'UNSYNCEDLYRICS'],
];

/** Rarer tags keep the name that their own format gives them. These ID3 frames and Vorbis comments mean the same. */
const COUNTERPARTS = [
  ['TBPM', 'bpm'],
  ['TCMP', 'compilation'],
  ['TDOR', 'originaldate'],
  ['TDRL', 'releasedate'],
  ['TEXT', 'lyricist'],
  ['TIT1', 'grouping'],
  ['TIT3', 'subtitle'],
  ['TKEY', 'key'],
  ['TMED', 'media'],
  ['TMOO', 'mood'],
  ['TPE3', 'conductor'],
  ['TPE4', 'remixer'],
  ['TSO2', 'albumartistsort'],
  ['TSOA', 'albumsort'],
  ['TSOC', 'composersort'],
  ['TSOP', 'artistsort'],
  ['TSOT', 'titlesort'],
  ['TSRC', 'isrc'],
  ['TSST', 'discsubtitle'],
];

const COLUMNS = { info: 1, id3: 2, aiff: 3 };
type Scheme = keyof typeof COLUMNS;

export function tagName(scheme: Scheme, id: string): string | undefined {
  return SPELLINGS.find((row) => row[COLUMNS[scheme]] === id)?.[0];
}

export function tagId(scheme: Scheme, name: string): string | undefined {
  const id = SPELLINGS.find((row) => row[0] === name)?.[COLUMNS[scheme]];
  if (id || scheme === 'aiff') return id || undefined;
  if (scheme === 'info') return /^I[A-Z0-9]{3}$/.test(name) ? name : undefined;
  return /^[TW][A-Z0-9]{3}$/.test(name) ? name : COUNTERPARTS.find((row) => row[1] === name)?.[0];
}

/** The tag that the key of a Vorbis comment or of an ID3 user frame stands for. */
export function nameOfKey(key: string): string {
  return COMMENT_KEYS.find((row) => row[1].toLowerCase() === key.toLowerCase())?.[0] ?? key.toLowerCase();
}

export function commentKey(name: string): string {
  return [...COMMENT_KEYS, ...COUNTERPARTS].find((row) => row[0] === name)?.[1] ?? name;
}
