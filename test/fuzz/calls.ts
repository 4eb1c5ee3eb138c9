// What is typed at the shell and piped in, and the names of files. No subcommand is run.
import { deepEqual, ok } from 'node:assert/strict';
import { Readable } from 'node:stream';
import { checkPlaceholders } from '../../src/cli/each/placeholders.ts';
import { PICTURE_FLAGS, pictureCallOf } from '../../src/cli/peaks-picture-flags.ts';
import { RAW_FLAGS, rawShapeOf } from '../../src/cli/raw-flags.ts';
import { linesOfInput } from '../../src/cli/script-lines.ts';
import { parseSshCall } from '../../src/cli/ssh-call.ts';
import { parseCall } from '../../src/cli/subcommand.ts';
import { statementsOf } from '../../src/commands/index.ts';
import { describeAudioFile, startTimeOf } from '../../src/formats/index.ts';
import { checkCounts, piecesOf, written } from './scratch.ts';

/** Node's own parser takes time by the square of the number of short flags in a word. */
const LONGEST_CALL = 8000;

export const CALLS = {
  flags() {
    const path = written('bare', Buffer.alloc(96));
    return {
      samples: [
        '--raw --rate 44.1k --channels=2 --format S24_3LE a.raw',
        '-s 0,5 -e 9 -w800 --height 250 --waveform-color #ff0000,00ff0080 --amplitude-scale 1.5 --waveform-style bars -- -a',
        'ssh -4p 22 -oA=b --remote ~/t --install box a.wav',
      ],
      async read(line) {
        const [first, ...rest] = line.slice(0, LONGEST_CALL).split(' ');
        if (first === 'ssh') return ok(parseSshCall({ remote: { value: 'PATH' }, install: {} }, rest).host[0] !== '-');
        const { flags } = parseCall({ ...RAW_FLAGS, ...PICTURE_FLAGS }, [first, ...rest]);
        const { width, height, startSeconds, endSeconds = 0, amplitudeScale = 1 } = pictureCallOf(flags, false);
        ok([width, height, startSeconds, endSeconds, amplitudeScale].every(Number.isFinite), 'A number is not finite');
        const raw = rawShapeOf(flags);
        if (raw) checkCounts((await describeAudioFile(path, { raw })).frames);
      },
    };
  },

  scripts() {
    const script = '# Café\r\nselect 0 1; gain -3\nexport "{folder}/{file} b.wav" --force\n';
    return {
      samples: [script, Buffer.from(script), Buffer.from(`\ufeff${script}`, 'utf16le')],
      async read(input) {
        for await (const { text } of linesOfInput(Readable.from(piecesOf(Buffer.from(input)))))
          for (const line of text.split('\n')) checkPlaceholders([...statementsOf(line)], ['a/1.wav', 'b/2.wav']);
      },
    };
  },

  'file-names': () => ({
    samples: ['20240131_235959.WAV', 'Rec 2024-01-31 at 23.59.59.250.m4a', '240131-235959_2.wav', '2024.01.31T23h59'],
    read(name) {
      const { seconds = 0, day = 0 } = startTimeOf(name, 8000, undefined) ?? {};
      deepEqual([seconds >= 0 && seconds < 86_400, Number.isInteger(day)], [true, true]);
    },
  }),
};
