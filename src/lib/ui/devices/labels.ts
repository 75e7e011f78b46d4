import type { PortSettings } from '../../../worker/api.js';

export const FRAMING_LABELS: Readonly<Record<PortSettings['framing'], string>> = {
  cobs: 'COBS',
  slip: 'SLIP',
  fixed: 'bare 32 bytes',
  hex: 'hex lines',
};

/** A sub-GHz radio may have the numbers 11 to 26 too, among others. */
export function channelOptions(channels: readonly number[]): [number, string][] {
  const is2400Mhz = channels.every((channel) => channel >= 11 && channel <= 26);
  return channels.map((channel) => [
    channel,
    is2400Mhz ? `${channel} · ${2350 + 5 * channel} MHz` : String(channel),
  ]);
}
