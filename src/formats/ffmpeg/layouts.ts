// The speaker masks that ffmpeg's names for layouts stand for.

const SPEAKERS = 'FL FR FC LFE BL BR FLC FRC BC SL SR TC TFL TFC TFR TBL TBC TBR'.split(' ');
const LAYOUTS = `2.1=b 3.0=7 3.0(back)=103 4.0=107 quad=33 quad(side)=603 3.1=f 5.0=37 5.0(side)=607 4.1=10f 5.1=3f
  5.1(side)=60f 6.0=707 6.0(front)=6c3 hexagonal=137 6.1=70f 6.1(back)=13f 6.1(front)=6cb 7.0=637 7.0(front)=6c7 7.1=63f
  7.1(wide)=ff 7.1(wide-side)=6cf octagonal=737`;

/** Takes a name such as 5.1, or a list such as `3 channels (FL+FR+BC)`. Mono, stereo and what is unknown give 0. */
export function maskOfLayoutName(name = ''): number {
  const named = LAYOUTS.split(/\s+/).find((entry) => entry.startsWith(`${name}=`));
  if (named) return Number.parseInt(named.slice(name.length + 1), 16);
  const bits = (/\((\w+(?:\+\w+)+)\)$/.exec(name)?.[1].split('+') ?? []).map((speaker) => SPEAKERS.indexOf(speaker));
  return bits.every((bit, index) => bit > (bits[index - 1] ?? -1))
    ? bits.reduce((mask, bit) => mask | (1 << bit), 0)
    : 0;
}
