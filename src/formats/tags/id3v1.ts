import type { HeaderMetadata } from '../header-metadata.ts';
import { textOf } from '../header-metadata.ts';
export const ID3V1_BYTES = 128;

const FIELDS = { title: [3, 33], artist: [33, 63], album: [63, 93], date: [93, 97], comment: [97, 127] };

/** By number: those of ID3v1, and then Winamp's. */
const GENRES = `Blues,Classic Rock,Country,Dance,Disco,Funk,Grunge,Hip-Hop,Jazz,Metal,New Age,Oldies,Other,Pop,R&B,Rap,
Reggae,Rock,Techno,Industrial,Alternative,Ska,Death Metal,Pranks,Soundtrack,Euro-Techno,Ambient,Trip-Hop,Vocal,
Jazz+Funk,Fusion,Trance,Classical,Instrumental,Acid,House,Game,Sound Clip,Gospel,Noise,Alternative Rock,Bass,Soul,Punk,
Space,Meditative,Instrumental Pop,Instrumental Rock,Ethnic,Gothic,Darkwave,Techno-Industrial,Electronic,Pop-Folk,
Eurodance,Dream,Southern Rock,Comedy,Cult,Gangsta,Top 40,Christian Rap,Pop/Funk,Jungle,Native American,Cabaret,New Wave,
Psychedelic,Rave,Showtunes,Trailer,Lo-Fi,Tribal,Acid Punk,Acid Jazz,Polka,Retro,Musical,Rock & Roll,Hard Rock,Folk,
Folk-Rock,National Folk,Swing,Fast Fusion,Bebop,Latin,Revival,Celtic,Bluegrass,Avantgarde,Gothic Rock,Progressive Rock,
Psychedelic Rock,Symphonic Rock,Slow Rock,Big Band,Chorus,Easy Listening,Acoustic,Humour,Speech,Chanson,Opera,
Chamber Music,Sonata,Symphony,Booty Bass,Primus,Porn Groove,Satire,Slow Jam,Club,Tango,Samba,Folklore,Ballad,
Power Ballad,Rhythmic Soul,Freestyle,Duet,Punk Rock,Drum Solo,A Cappella,Euro-House,Dance Hall,Goa,Drum & Bass,
Club-House,Hardcore,Terror,Indie,Britpop,Afro-Punk,Polsk Punk,Beat,Christian Gangsta,Heavy Metal,Black Metal,Crossover,
Contemporary Christian,Christian Rock,Merengue,Salsa,Thrash Metal,Anime,JPop,Synthpop,Abstract,Art Rock,Baroque,Bhangra,
Big Beat,Breakbeat,Chillout,Downtempo,Dub,EBM,Eclectic,Electro,Electroclash,Emo,Experimental,Garage,Global,IDM,Illbient,
Industro-Goth,Jam Band,Krautrock,Leftfield,Lounge,Math Rock,New Romantic,Nu-Breakz,Post-Punk,Post-Rock,Psytrance,
Shoegaze,Space Rock,Trop Rock,World Music,Neoclassical,Audiobook,Audio Theatre,Neue Deutsche Welle,Podcast,Indie Rock,
G-Funk,Dubstep,Garage Rock,Psybient`;

function genreNumbered(number: number): string | undefined {
  return GENRES.split(/,\n?/)[number];
}

/** The genres that ID3v2 means by a text such as 17, (17)(18) or (17)Hard rock. */
export function genresOf(text: string): string[] {
  const [, numbers = '', words] = /^(\d{1,3}$|(?:\(\d{1,3}\))+)?(.*)/s.exec(text) ?? [];
  const named = (numbers.match(/\d+/g) ?? []).map((number) => genreNumbered(Number(number)) ?? number);
  return [...new Set([...named, words])];
}

/** Reads ID3v1, and the track that version 1.1 puts at the end of the comment. */
export function readId3v1(tag: Buffer, findings: HeaderMetadata): void {
  const texts = Object.entries(FIELDS).map(([name, range]) => [name, textOf(tag.subarray(...range))]);
  const track = tag[125] === 0 && tag[126] > 0 ? `${tag[126]}` : '';
  // Writers that know no genre often leave a 0, which is Blues.
  const genre = tag[127] === 0 && findings.tags.size > 0 ? '' : (genreNumbered(tag[127]) ?? '');
  for (const [name, text] of [...texts, ['track', track], ['genre', genre]]) {
    if (!findings.tags.has(name)) findings.tag(name, text);
  }
}
