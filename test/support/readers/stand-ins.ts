// The far ends of a screen reader: a speech server that writes down what it is asked to say, and a braille display.
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';

const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const QUEUED = '225-1\r\n225 OK';
const REPLIES = { SPEAK: '230 OK', CHAR: QUEUED, KEY: QUEUED, HISTORY: '245-1\r\n245 OK', GET: '251-none\r\n251 OK' };

function serveLines(path, onConnection) {
  return createServer((socket) => {
    const lines = createInterface({ input: socket, crlfDelay: Number.POSITIVE_INFINITY });
    lines.on('line', onConnection(socket)).on('error', () => {});
    socket.on('error', () => {});
  }).listen(path);
}

/** Speaks SSIP, the protocol of speech-dispatcher. `onSpeech` gets each text, or with `echo` a character or a key. */
export function speechServer(path, onSpeech) {
  return serveLines(path, (socket) => {
    let message = null;
    return (line) => {
      if (message && line !== '.') return message.push(line);
      const [verb, ...rest] = line.split(' ').map((word, index) => (index === 0 ? word.toUpperCase() : word));
      if (message) {
        const text = message.join(' ').replace(/<.*?>/g, '');
        onSpeech({ text: text.replace(/&(\w+);/g, (_, name) => ENTITIES[name]), echo: false });
      } else if (verb === 'CHAR' || verb === 'KEY') {
        onSpeech({ text: rest.join(' '), echo: true });
      }
      socket.write(`${message ? QUEUED : (REPLIES[verb] ?? '200 OK')}\r\n`);
      message = verb === 'SPEAK' ? [] : null;
    };
  });
}

/** The other end of brlapi.py. */
export function brailleDisplay(path, onCells) {
  let display = null;
  const server = serveLines(path, (socket) => {
    display = socket;
    return (line) => onCells(JSON.parse(line).trimEnd());
  });
  return { server, panRight: () => display.write(Uint8Array.of(1)) };
}
