/** Each common tag under its plain name, then as RIFF INFO, ID3v2.3 and 2.4, ID3v2.2 and AIFF spell it. */
const SPELLINGS = [
  ['title', 'INAM', 'TIT2', 'TT2', 'NAME'],
  ['artist', 'IART', 'TPE1', 'TP1', 'AUTH'],
  ['album', 'IPRD', 'TALB', 'TAL'],
  ['comment', 'ICMT', 'COMM', 'COM', 'ANNO'],
  ['copyright', 'ICOP', 'TCOP', 'TCR', '(c) '],
  ['date', 'ICRD', 'TDRC', 'TYE'],
  ['date', '', 'TYER'],
  ['genre', 'IGNR', 'TCON', 'TCO'],
  ['track', 'ITRK', 'TRCK', 'TRK'],
  ['track', 'IPRT'],
  ['encoder', 'ISFT', 'TSSE', 'TSS'],
  ['encoded_by', 'ITCH', 'TENC', 'TEN'],
  ['language', 'ILNG', 'TLAN', 'TLA'],
  ['engineer', 'IENG'],
  ['keywords', 'IKEY'],
  ['subject', 'ISBJ'],
  ['source', 'ISRC'],
  ['album_artist', '', 'TPE2', 'TP2'],
  ['composer', '', 'TCOM', 'TCM'],
  ['disc', '', 'TPOS', 'TPA'],
  ['publisher', '', 'TPUB', 'TPB'],
  ['lyrics', '', 'USLT', 'ULT'],
];

const COLUMNS = { info: 1, id3: 2, oldId3: 3, aiff: 4 };
type Scheme = keyof typeof COLUMNS;

export function tagName(scheme: Scheme, id: string): string | undefined {
  return SPELLINGS.find((row) => row[COLUMNS[scheme]] === id)?.[0];
}

export function tagId(scheme: Scheme, name: string): string | undefined {
  return SPELLINGS.find((row) => row[0] === name)?.[COLUMNS[scheme]] || undefined;
}
