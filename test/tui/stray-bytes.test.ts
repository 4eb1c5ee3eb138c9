import { spawnSync } from 'node:child_process';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Line } from '../../src/tui/dialogs/line.ts';
import { Prompt } from '../../src/tui/dialogs/prompt.ts';
import { KeyDecoder } from '../../src/tui/input/index.ts';

/** Sends texts, with a pause at each number. Returns the keys, and the replies in angle brackets. */
function decoded(parts, owed = false) {
  const got = [];
  const decoder = new KeyDecoder((input) => got.push(input.key ?? `paste ${input.paste}`), {
    onReply: (reply) => got.push(`<${reply}>`),
    isReplyOwed: () => owed,
  });
  for (const part of [...parts, 10_000]) {
    if (typeof part === 'number') vi.advanceTimersByTime(part);
    else decoder.push(Buffer.from(part));
  }
  return got;
}

describe('bytes that are not keys', () => {
  beforeEach(() => vi.useFakeTimers());
  afterEach(() => vi.useRealTimers());

  it.each([
    ['a mouse report', '\x1b[<0;12;7M'],
    ['an old mouse report', '\x1b[M xd'],
    ['a change of focus', '\x1b[I\x1b[O'],
    ['a key of the kitty protocol', '\x1b[120;5u'],
    ['the application keypad', '\x1bOx\x1bOp'],
    ['a function key past the twelfth', '\x1b[34~\x1b[25$'],
    ['the end of a paste that had no start', '\x1b[201~'],
  ])('swallow %s, and nothing after it', (_, bytes) => {
    expect(decoded([`${bytes}l`])).toEqual(['l']);
  });

  it.each(['[?62;4c', '[>0;276;0c', '[8;24;80t', ']52;c;eHh4\x07', '_Gi=1;OK\x1b\\', 'P1$r0m\x1b\\'])(
    'take %j for a reply',
    (reply) => expect(decoded([`\x1b${reply}l`])).toEqual([`<${reply}>`, 'l']),
  );

  it.each(['\x1b[24;80R', '\x1b]11;rgb:dddd/dddd/dddd\x1b\\'])(
    'never make a key of %j, wherever it is torn',
    (reply) => {
      const whole = `<${reply.slice(1)}>`;
      expect(
        decoded(
          [...reply].flatMap((byte) => [byte, 700]),
          true,
        ),
      ).toEqual([whole]);
      for (let at = 1; at < reply.length; at++) {
        const [head, tail] = [reply.slice(0, at), reply.slice(at)];
        expect(decoded([head, 1500, tail], true)).toEqual([whole]);
        const late = decoded([head, 9000, tail]);
        expect(late.filter((key) => !/^(escape|alt\+.)$/.test(key))).toEqual([whole]);
      }
    },
  );

  it.each([false, true])('leave Escape and the keys after it alone, with a reply owed: %s', (owed) => {
    expect(decoded(['\x1b'], owed)).toEqual(['escape']);
    expect(decoded(['\x1b\x1b'], owed)).toEqual(['escape', 'escape']);
    expect(decoded(['\x1b', 100, '\x1b', 100, 'x'], owed)).toEqual(['escape', 'escape', 'x']);
    expect(decoded(['\x1b', 100, '['], owed)).toEqual(['escape', '[']);
    expect(decoded(['\x1b', 100, '[5l]'], owed)).toEqual(['escape', '[', '5', 'l', ']']);
    expect(decoded(['\x1b', 100, ']', 100, 'x'], owed)).toEqual(['escape', ']', 'x']);
    expect(decoded(['\x1b', 100, 'P'], owed)).toEqual(['escape', 'P']);
    expect(decoded(['\x1b:u'], owed)).toEqual(['escape', ':', 'u']);
    expect(decoded(['\x1b\x1b[1;1R'], owed)).toEqual(['escape', '<[1;1R>']);
    expect(decoded(['\x1b[', 3000, 'x'], owed)).toEqual(['alt+[', 'x']);
  });

  it('keep a paste that stalls out of the keys', () => {
    expect(decoded(['\x1b[200~a', 9000, 'x\rd\x1b[201~l'])).toEqual(['paste a', 'paste x\rd', 'l']);
    expect(decoded(['\x1b[200~a', 9000, 'l'])).toEqual(['paste a', 'l']);
  });

  const MEANT = {
    ...{ kcub1: 'left', kcuu1: 'up', khome: 'home', kend: 'end', kdch1: 'delete', kpp: 'pageup', knp: 'pagedown' },
    ...{ kLFT: 'shift+left', kRIT: 'shift+right', kHOM: 'shift+home', kEND: 'shift+end', kcbt: 'shift+tab' },
    ...{ kLFT5: 'ctrl+left', kEND5: 'ctrl+end', kHOM6: 'ctrl+shift+home', kf1: 'f1', kf5: 'f5', kf12: 'f12' },
  };
  it.each(['xterm', 'rxvt-unicode', 'rxvt', 'linux', 'putty', 'nsterm', 'tmux'])(
    'agree with terminfo on the keys of %s',
    (name) => {
      const { stdout } = spawnSync('infocmp', ['-1', '-x', name], { encoding: 'utf8' });
      const keys = [...stdout.matchAll(/^\t(k\w+)=(\\E.*),$/gm)].filter(([, capability]) => capability !== 'kmous');
      expect(keys.length, 'ncurses-term is installed').toBeGreaterThan(20);
      for (const [, capability, spelled] of keys) {
        const bytes = spelled.replaceAll('\\E', '\x1b').replace('^I', '\t').replace('\\^', '^');
        const got = decoded([bytes]);
        // PuTTY sends for Shift and an arrow what others send for the arrow alone.
        const isPlain = name === 'putty' && /^k(LFT|RIT)$/.test(capability);
        if (MEANT[capability] && !isPlain) expect(got, capability).toEqual([MEANT[capability]]);
        expect(
          got.filter((key) => key.length === 1 || key === 'escape'),
          capability,
        ).toEqual([]);
      }
    },
  );
});

describe("the prompt's Alt keys", () => {
  it.each([
    ['marker add intro|', 'alt+b', 'marker add |intro'],
    ['export my-take.wav|', 'alt+b alt+b', 'export my-|take.wav'],
    ['|gain -3', 'alt+f alt+f', 'gain -3|'],
    ['track| name café x', 'alt+d alt+d', 'track| x'],
    ['a b c|', 'alt+backspace alt+backspace home ctrl+y', 'b c|a '],
    ['|one TWO three', 'alt+u alt+l alt+c', 'ONE two Three|'],
    ['add| marker', 'alt+t', 'marker add|'],
    ['a  |  b', 'alt+\\', 'a|b'],
    ['ab|', 'alt+x alt+enter', 'ab|'],
  ])('turn %s by %s into %s', (start, keys, end) => {
    const line = new Line();
    line.set(...start.split('|'));
    for (const key of keys.split(' ')) line.edit({ key });
    expect(`${line.before}|${line.after}`).toBe(end);
  });

  it('fetch last words and the oldest line from the history', () => {
    const prompt = new Prompt({ narrate() {} }, '', ["export 'a b.wav'", 'gain -3']);
    const after = (key) => {
      prompt.handle({ key });
      return prompt.line.text;
    };
    expect(['alt+<', 'alt+>', 'alt+.', 'alt+.'].map(after)).toEqual(["export 'a b.wav'", '', '-3', "'a b.wav'"]);
  });
});
