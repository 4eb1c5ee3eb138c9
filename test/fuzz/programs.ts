// What other programs print, and the system's files. Each program is a stand-in that prints the input.
import { ok } from 'node:assert/strict';
import { mkdirSync, openSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { decodeStream } from '../../src/formats/ffmpeg/decode.ts';
import { probeHeader } from '../../src/formats/ffmpeg/probe.ts';
import { BadHeader, HeaderReader } from '../../src/formats/header-reader.ts';
import { startFarEnd } from '../../src/link/near/box.ts';
import { archiveParcel } from '../../src/link/near/parcels.ts';
import { tarOf } from '../../src/link/near/tar.ts';
import { alsaInputs, serverDevices } from '../../src/streamer/devices/names.ts';
import { alsaSetup } from '../../src/streamer/record/alsa-setup.ts';
import { Failure } from '../../src/system/index.ts';
import { fateAtLogout } from '../../src/system/logout.ts';
import { chunk, fmtChunk, riff } from '../support/audio.ts';
import { checkCounts, checkPlaces, folder, onlyPrograms, written } from './scratch.ts';

const PROBED = {
  format: { format_name: 'mov,mp4', probe_score: 100, duration: '2.5', tags: { title: 'Dawn', track: '2/9' } },
  streams: [
    {
      ...{ index: 0, codec_type: 'audio', codec_name: 'alac', sample_fmt: 's32p', sample_rate: '8000', channels: 3 },
      ...{
        channel_layout: '3 channels (FL+FR+BC)',
        bits_per_raw_sample: '24',
        duration: '2.5',
        tags: { language: 'und' },
      },
    },
  ],
  chapters: [{ start_time: '0.5', end_time: '1.5', tags: { title: 'One' } }],
};

export const PROGRAMS = {
  'ffprobe-reports'() {
    onlyPrograms({ ffprobe: 'said' });
    const fd = openSync(written('film', 'film'), 'r');
    return {
      samples: [PROBED, PROBED, JSON.stringify(PROBED)],
      async read(text) {
        written('said', text);
        const header = await probeHeader(fd, new HeaderReader(fd, 4)).catch((error) => {
          throw error instanceof BadHeader ? new Failure(error.message) : error;
        });
        checkCounts(header.frames, header.sampleRate - 1, header.channels - 1, header.validBits);
        checkPlaces(header.markers ?? []);
        const texts = [
          ...Object.values(header.metadata?.tags ?? {}),
          ...(header.markers ?? []).map(({ name }) => name),
        ];
        ok(texts.every((one) => typeof one === 'string'));
      },
    };
  },

  'ffmpeg-lists'() {
    onlyPrograms({ ffmpeg: 'said >&4; said >&2; printf %04000d 0' });
    const fd = openSync(written('film', 'film'), 'r');
    const shape = { sampleRate: 8000, channels: 1, encoding: 's16', compression: { fillsGaps: true } };
    const packet = (at) => `0, ${at}, ${at}, 100, 200, 0x1f\n`;
    return {
      samples: [
        `#tb 0: 1/8000\n${[0, 100, 900, 1000].map(packet).join('')}[in @ 0x1] [verbose] samplerate:8000 chlayout:mono\n[aac] [error] bad\n`,
      ],
      async read(text) {
        written('said', text);
        checkCounts((await decodeStream(fd, shape, { write() {}, silence: checkCounts })).frames);
      },
    };
  },

  'device-lists'() {
    onlyPrograms({ pactl: 'said', arecord: 'said' });
    return {
      samples: [
        'Sink #1\n\tName: alsa.pci\n\tDescription: Built-in\nnull\n    Discard\nhw:CARD=USB,DEV=0\n    Interface\n',
        riff(fmtChunk({ channels: 2 }), chunk('data', Buffer.alloc(0))),
      ],
      async read(input) {
        written('said', input);
        if (typeof input === 'string') {
          for (const { name, description } of [...(await serverDevices('sinks')), ...(await alsaInputs())])
            ok(!`${name}${description}`.includes('\n'));
          return;
        }
        const setup = await alsaSetup([]);
        if (setup) checkCounts(setup.sampleRate - 1, setup.channels - 1, setup.sampleBytes - 1);
      },
    };
  },

  'logind-settings'() {
    const [group, config] = ['proc/self/cgroup', 'etc/systemd/logind.conf'].map((path) => join(folder, path));
    for (const path of [dirname(group), dirname(config), join(folder, 'run/systemd/seats')])
      mkdirSync(path, { recursive: true });
    written(group, '0::/user.slice/session-4.scope\n');
    return {
      samples: ['[Login]\n#KillUserProcesses=no\nKillUserProcesses = yes\nKillOnlyUsers=ann bo\nKillExcludeUsers=\n'],
      read(text) {
        written(config, text);
        ok(fateAtLogout(folder, 'ann').reason);
      },
    };
  },

  /** What the first login of `trimbin ssh` says of a box. Nothing is run. */
  'box-surveys'() {
    const archive = gzipSync(tarOf('trimbin-1.0.0-linux-x64', [{ path: 'a', bytes: Buffer.from('a') }]));
    const wishes = { host: 'box', consent: async () => false, report() {} };
    return {
      samples: [
        'program 1\nsystem Linux x86_64\nend\nlinked',
        'system Linux aarch64\nhas /c/0.1.0-ab/\nwhole /c/0.1.0-ab/link-1\nnode v4.1.0 /bin/node\nend\nlinked',
        archive,
      ],
      read(input) {
        if (typeof input !== 'string') return archiveParcel(written('a.tar.gz', input), 'linux-x64', 'box');
        // For a Node that is new enough, all of trimbin would be packed.
        const lines = input.replace(/^node .[+ ]*\d{2,}/gm, 'node v4').split('\n');
        const line = async () => lines.shift() ?? Promise.reject(new Failure('The login ended'));
        return startFarEnd({ line, ssh: { stdin: { write() {} } } }, 'tag', wishes);
      },
    };
  },
};
