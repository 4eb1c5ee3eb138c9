import { toDecibels } from '../../dsp/index.ts';
import type { Track } from '../../project/index.ts';
import { isLive } from '../../project/index.ts';
import type { TrackBox } from './layout.ts';
import type { Scene } from './scene.ts';
import { shortened } from './shortened.ts';

/** "-12dB L50", with only what differs from the default. */
function mixText({ gain, pan }: Track): string {
  if (gain === 1 && pan === 0) return '';
  const gainDb = Number(toDecibels(gain).toFixed(1));
  const level = gain === 0 ? '-inf' : gainDb && `${gainDb > 0 ? '+' : ''}${gainDb}dB`;
  return [level, pan && `${pan < 0 ? 'L' : 'R'}${Math.round(100 * Math.abs(pan))}`].filter(Boolean).join(' ');
}

function drawChannelNames({ grid, theme, place }: Scene, box: TrackBox, { channels }: Track, current: boolean): void {
  for (const { fromChannel, toChannel, top, rows } of box.lanes) {
    if (channels === 1 || toChannel - fromChannel > 1) continue;
    const here = current && channels > 2 && fromChannel === Math.min(place.view.channel, channels - 1);
    const solo = current && place.soloChannel === fromChannel;
    const text = `${here ? '▶' : ' '}${channels === 2 ? 'LR'[fromChannel] : fromChannel + 1}${solo ? ' S' : ''}`;
    grid.write(0, top + (rows >> 1), text, here || solo ? theme.key : theme.strong);
  }
}

/** Writes a track's number, name, effects, mute and solo, gain and pan, and the names of its channels, in the gutter. */
export function drawLabels(scene: Scene, box: TrackBox): void {
  const { grid, theme, project, place, gutter } = scene;
  const track = project.tracks[box.index];
  const current = box.index === place.track && !scene.still;
  const effects = track.chain ? (isLive(track.chain) ? 'FX' : 'fx') : '';
  const flags = `${effects}${track.muted ? 'M' : ''}${track.soloed ? 'S' : ''}`;
  const limit = gutter - 1 - flags.length;
  const mix = mixText(track);
  grid.write(limit, box.top, flags, theme.badge);
  if (box.rows > 1) drawChannelNames(scene, box, track, current);

  if (project.tracks.length === 1) {
    const hidesChannels = box.lanes[box.lanes.length - 1].toChannel - box.lanes[0].fromChannel < track.channels;
    if (mix) grid.write(0, box.top, mix, theme.warning, limit);
    else if (hidesChannels || box.rows === 1) grid.write(0, box.top, `${track.channels} ch`, theme.dim, limit);
    return;
  }
  const sign = current ? '▶' : place.otherTracks.includes(box.index) ? '+' : ' ';
  const number = `${sign}${`${box.index + 1}`.padStart(`${project.tracks.length}`.length)} `;
  const name = shortened(track.name, limit - number.length);
  grid.write(0, box.top, number + name, sign === ' ' ? theme.text : theme.key, limit);
  // In lanes of one row, the name of the first channel is on the row below.
  const left =
    box.lanes.length > 1 && box.lanes[0].rows === 1 ? 5 : Math.max(0, Math.min(number.length, gutter - 1 - mix.length));
  if (mix && box.rows > 1) {
    const wide = left + mix.length > gutter - 3;
    grid.write(left, box.top + 1, wide ? mix.padEnd(gutter) : mix, theme.warning, gutter - 1);
  }
}
