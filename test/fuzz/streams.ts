// What arrives from a terminal, over the link, and between trimbin's own processes.
import { deepEqual, equal, ok } from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { SAMPLE_FORMATS } from '../../src/formats/index.ts';
import { Wire } from '../../src/link/wire.ts';
import { callStation, isRecall, liveHead, opusCoding, packetsOf, SoundEncoder } from '../../src/streamer/index.ts';
import { SoundDecoder } from '../../src/streamer/remote/link-sound.ts';
import { packetBytes, RECALL } from '../../src/streamer/remote/packet.ts';
import { parseStreamHead } from '../../src/streamer/remote/wav-stream.ts';
import { KeyDecoder } from '../../src/tui/input/key-decoder.ts';
import { graphicsOf } from '../../src/tui/pixels/graphics.ts';
import { noise } from '../support/audio.ts';
import { scatteredBytes } from '../support/mutations.ts';
import { checkCounts, folder, piecesOf } from './scratch.ts';

const STEREO = { sampleRate: 48000, channels: 2, channelMask: 3 };
const KEYS = '\x1b[1;5Dé\x1bOP\x1b[15;2~\x1b\x1b[A\x1bb\x1b[[B\x1b[3$\x1b[M !!\x9b6~\x1b[200~語 a\x1b[201~q';
const REPLIES =
  '\x1b[24;80R\x1b]11;rgb:dd/dd/dd\x1b\\\x1b_Gi=1;OK\x07\x1b[6;20;10t\x1b[4;480;800t\x1b[?1;0;256S\x1b[?2;0;900;900S\x1b[?62;4c';

function checkSound({ sampleRate, channels, samples }) {
  checkCounts(sampleRate - 1, channels - 1, samples.length / channels);
}

function wireOn(input, sent, events) {
  return new Wire(input, { on() {}, cork() {}, uncork() {}, end() {}, write: (bytes) => sent.push(bytes) }, events);
}

export const STREAMS = {
  keys() {
    const inputsOf = (pieces) => {
      const inputs = [];
      const decoder = new KeyDecoder((input) => inputs.push(input), { onReply() {}, isReplyOwed: () => false });
      for (const piece of pieces) decoder.push(piece);
      decoder.close();
      return inputs;
    };
    return {
      samples: [KEYS, REPLIES, Buffer.from(KEYS), Buffer.from(REPLIES)],
      read(input) {
        // Only a line end of two bytes depends on how they arrive.
        const bytes = Buffer.from(input).filter((byte) => byte !== 13);
        const inputs = inputsOf([bytes]);
        ok(inputs.every(({ key, paste }) => paste !== undefined || /^((ctrl|alt|shift)\+)*(\w+|.)$/su.test(key)));
        deepEqual(inputsOf(piecesOf(bytes)), inputs);
        const { cell, colours } = graphicsOf(bytes.toString('latin1'), 80, 24);
        checkCounts(cell.width - 1, cell.height - 1, 1000 - cell.width, 1000 - cell.height, colours);
      },
    };
  },

  'wire-frames'() {
    const sent = [];
    const wire = wireOn(new PassThrough(), sent, {});
    wire.tell({ type: 'size', size: { columns: 80, rows: 24 } });
    wire.send('input', Buffer.from('keys'));
    wire.tell({ type: 'echo' });
    wire.send('sound', Buffer.alloc(0));
    return {
      samples: [Buffer.concat(sent)],
      read(bytes) {
        const [input, types] = [new PassThrough(), []];
        let losses = 0;
        wireOn(input, [], { message: ({ type }) => types.push(type), bytes() {}, lost: () => losses++ });
        for (const piece of piecesOf(bytes)) input.emit('data', piece);
        input.emit('end');
        ok(types.every((type) => typeof type === 'string'));
        equal(losses, 1);
      },
    };
  },

  'link-sound'() {
    const [encoder, decoder] = [new SoundEncoder(), new SoundDecoder()];
    const codings = [
      opusCoding(2, 32000),
      opusCoding(1, 16000),
      ...SAMPLE_FORMATS.map((format) => ({ ...STEREO, format })),
    ];
    const packet = (coding) => ({ ...STEREO, sentAtMs: 0, samples: noise(coding.opusBitrate ? 2000 : 8) });
    return {
      samples: codings.flatMap((coding) => encoder.encode(packet(coding), coding)),
      read(piece) {
        const sound = decoder.decode(piece);
        if (typeof sound !== 'string') checkSound(sound);
      },
    };
  },

  'listener-packets'() {
    const packets = [packetBytes(noise(4), STEREO), packetBytes(noise(0), RECALL), packetBytes(noise(0), STEREO)];
    const sample = Buffer.concat(packets);
    // The time of sending is made the same in every run.
    for (const at of [8, 80, 120]) sample.writeDoubleLE(1000, at);
    return {
      samples: [sample],
      spoil(bytes, random) {
        const [out, odd] = [Buffer.from(bytes), [-5, -1, 0, 0.5, 3, 1e9, 1e300, Number.NaN]];
        out.writeDoubleLE(odd[Math.floor(random() * odd.length)], 8 * Math.floor((random() * out.length) / 8));
        return random() < 0.5 ? out : scatteredBytes(bytes, random);
      },
      async read(bytes) {
        let count = 0;
        for await (const packet of packetsOf(Readable.from(piecesOf(bytes)))) {
          ok(++count <= packets.length + 2, 'There are more packets than the bytes can hold');
          if (!isRecall(packet)) checkSound(packet);
        }
      },
    };
  },

  async 'editor-greetings'() {
    const [path, server] = [join(folder, 'editor'), createServer()];
    await once(server.listen(path), 'listening');
    const station = { ...STEREO, path: 'editor', pid: 7, title: 'a.wav', startedAt: 1000, format: 's16' };
    return {
      samples: [station, JSON.stringify(station)],
      async read(text) {
        server.once('connection', (client) => client.on('error', () => {}).end(`${text}\n`));
        const call = await callStation(path);
        if (!call) return;
        call.socket.destroy();
        checkSound({ ...call.station, samples: [] });
        ok(SAMPLE_FORMATS.includes(call.station.format) && typeof call.station.path === 'string');
      },
    };
  },

  'wav-streams': () => ({
    samples: SAMPLE_FORMATS.map((format) => liveHead({ ...STEREO, format })),
    read(bytes) {
      const head = parseStreamHead(bytes);
      if (head) checkCounts(head.sampleRate - 1, head.channels - 1, bytes.length - head.headBytes);
    },
  }),
};
