import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { applySettings, assign, findCommand, readConfig, statementsOf } from '../../src/commands/index.ts';
import { MODES } from '../../src/editor/index.ts';
import { DEFAULT_KEYS, Keymap } from '../../src/tui/index.ts';
import { KeyDecoder } from '../../src/tui/input/key-decoder.ts';
import { scratchFolder } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';

const SENT = [
  ['l', { key: 'l' }],
  ['é', { key: 'é' }],
  ['🎙', { key: '🎙' }],
  ['[', { key: '[' }],
  [' ', { key: 'space' }],
  ['\r', { key: 'enter' }],
  ['\x1a', { key: 'ctrl+z' }],
  ['\x1b[C', { key: 'right' }],
  ['\x1bOD', { key: 'left' }],
  ['\x1b[1;2C', { key: 'shift+right' }],
  ['\x1b[6~', { key: 'pagedown' }],
  ['\x1b[Z', { key: 'shift+tab' }],
  ['\x1b[[A', { key: 'f1' }],
  ['\x1b[200~x\rq\x1b[201~', { paste: 'x\rq' }],
  ['\x1bb', { key: 'alt+b' }],
  ['\x1b\x1b[D', { key: 'alt+left' }],
  ['\x1b[7$', { key: 'shift+home' }],
  ['\x1bP>|XTerm(379)\x1b\\', undefined],
  ['\x1b[?2004;1$y', undefined],
  ['\x1b[12;40R', undefined],
  ['\x1b]11;rgb:ffff/ffff/ffff\x1b\\', undefined],
];

describe('the key decoder', () => {
  it('gives every key once, however the bytes are bunched or torn', () => {
    fc.assert(
      fc.property(
        fc.array(fc.constantFrom(...SENT)),
        fc.infiniteStream(fc.integer({ min: 1, max: 9 })),
        (sent, sizes) => {
          const inputs = [];
          const decoder = new KeyDecoder((input) => inputs.push(input));
          for (let bytes = Buffer.from(sent.map(([text]) => text).join('')); bytes.length > 0; ) {
            const size = sizes.next().value;
            decoder.push(bytes.subarray(0, size));
            bytes = bytes.subarray(size);
          }
          expect(inputs).toEqual(sent.map(([, input]) => input).filter(Boolean));
        },
      ),
      { numRuns: 300 },
    );
  });
});

describe('the default keys', () => {
  it.each(MODES)('each run one whole statement of the table in %s mode', (mode) => {
    const keys = DEFAULT_KEYS[mode].flatMap(([some]) => some.split(' '));
    expect(keys).toEqual([...new Set(keys)]);
    for (const [, line] of DEFAULT_KEYS[mode]) {
      const found = findCommand([...statementsOf(line)][0]);
      expect(found, line).toBeDefined();
      expect(() => assign(found.command, found.words), line).not.toThrow();
    }
  });
});

describe('a config file', () => {
  async function configured(content) {
    const path = join(scratchFolder(), 'config.toml');
    writeFileSync(path, content);
    const [config, editor, keymap] = [await readConfig(path), await openEditor([]), new Keymap()];
    const mistakes = [...config.mistakes, ...applySettings(editor, config), ...keymap.configure(config)];
    return { editor, keymap, mistakes: mistakes.map((line) => line.replace(`${path} `, '')).sort() };
  }

  const GOOD =
    'theme = "light" # café\r\nripple = false\r\n[keys]\r\n"Ctrl-G" = "goto 0; play"\r\nx = ""\r\n[keys.clip]\r\nF5 = "split"';

  it.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${GOOD}`)],
    ['UTF-16', Buffer.from(`\ufeff${GOOD}`, 'utf16le')],
    ['Windows-1252', Buffer.from(GOOD, 'latin1')],
  ])('sets defaults and keys, in %s', async (_, bytes) => {
    const { editor, keymap, mistakes } = await configured(bytes);
    expect(mistakes).toEqual([]);
    expect([(await run(editor, 'set theme')).words, (await run(editor, 'set ripple')).words]).toEqual([
      'theme light',
      'ripple false',
    ]);
    expect([keymap.lookUp('ctrl+g', 'clip'), keymap.lookUp('x', 'normal'), keymap.lookUp('f5', 'clip')]).toEqual([
      'goto 0; play',
      undefined,
      'split',
    ]);
  });

  it('names the line of each mistake, and obeys the rest', async () => {
    const lines = [
      'theme = light',
      'verbosty = "full"',
      'colours = "300"',
      'step = "1s"',
      '[keys]',
      '"ctrl+1" = "cut"',
      'b = "cutt"',
    ];
    const { editor, mistakes } = await configured(lines.join('\n'));
    expect(mistakes).toEqual([
      expect.stringMatching(/^line 1: .*quotes/),
      'line 2: there is no setting verbosty; did you mean verbosity?',
      expect.stringMatching(/^line 3: 300 is not one of/),
      expect.stringMatching(/^line 6: ctrl\+1 is not a key/),
      'line 7: Unknown command cutt; did you mean cut?',
    ]);
    expect((await run(editor, 'step')).words).toBe('Step 1 second');
  });

  it('reads a value that runs over several lines', async () => {
    const { keymap, mistakes } = await configured('[keys]\nf5 = """\ngoto 0\nplay\n"""\nf6 = "cut"\n');
    expect([mistakes, keymap.lookUp('f5', 'normal'), keymap.lookUp('f6', 'normal')]).toEqual([
      [],
      'goto 0; play',
      'cut',
    ]);
  });
});
