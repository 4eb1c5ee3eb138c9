export function toDecibels(gain: number): number {
  return 20 * Math.log10(gain);
}

export function fromDecibels(gainDb: number): number {
  return 10 ** (gainDb / 20);
}
