import { choice, hertz, integer, levelBetween, number, path, quantity, type ValueType } from '../../../editor/index.ts';
import { MAX_CHANNELS, SAMPLE_FORMATS } from '../../../formats/index.ts';
import { CONTAINERS } from '../../../formats/outputs/index.ts';
import { Failure } from '../../../system/index.ts';
import { command, type Family, flag, option, required } from '../../language/command.ts';

const [LEAST_KILOBITS, MOST_KILOBITS] = [6, 2048];

/** In bits a second. A small bare number is taken as kilobits, as everyone says it. */
const bitRate: ValueType<number> = {
  name: 'KBPS',
  parse(text) {
    const { amount = 0, unit = '' } = quantity(text, 'k|kbps|kb/s|kbit/s|') ?? {};
    const kilobits = unit === '' && amount > MOST_KILOBITS ? amount / 1000 : amount;
    if (kilobits >= LEAST_KILOBITS && kilobits <= MOST_KILOBITS) return Math.round(kilobits * 1000);
    throw new Failure(`${text} is not a bit rate from ${LEAST_KILOBITS}k to ${MOST_KILOBITS}k`);
  },
};

export const exporting: Family = {
  name: 'Export',
  commands: [
    command({
      name: 'export',
      help: 'Write the mix to an audio file, or to a file for each marker or track',
      params: {
        path: required(
          path,
          'a file name, or - for standard output; for several files a folder, or a name with {n}, {name}, {track} or {start}',
        ),
        format: option(choice([...SAMPLE_FORMATS, 'alaw', 'ulaw']), "the sample format; the source's if left out"),
        rate: option(hertz, "the sample rate; the source's if left out"),
        channels: option(integer(1, MAX_CHANNELS), 'mix down or up to this many channels'),
        container: option(choice(CONTAINERS), 'the kind of file; if left out, the one that the name ends in, or wav'),
        bitrate: option(bitRate, 'kilobits a second, for mp3, opus, ogg, m4a and m4b'),
        loudness: option(number(-69, 0, { unit: 'LUFS' }), 'the loudness in LUFS of each file as it decodes'),
        truePeak: option(levelBetween(-24, 0), 'a ceiling for its true peak; -1dB if only --loudness is given'),
        selection: flag('only the selection'),
        splitMarkers: flag('a file for each marker; a point reaches to the next marker'),
        firstNumber: option(integer(1, 9999), 'with --split-markers, the number of the first file; 1 if left out'),
        stems: flag('a file for each track that is heard'),
        noDither: flag('round without dither'),
        force: flag('replace a file that exists'),
      },
      run: async (editor, values) => (await import('./run.ts')).exportMix(editor, values),
    }),
    command({
      name: 'overwrite',
      help: 'Export over the recording that was opened, in its own container and format',
      params: { noDither: flag('round without dither'), force: flag('do not ask first') },
      run: async (editor, values) => (await import('./run.ts')).overwrite(editor, values),
    }),
  ],
};
