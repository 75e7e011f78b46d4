import type { DeviceStatus, PortSettings } from '../../../worker/api.js';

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

const SILENT = {
  tag: 'Not answering',
  phrase: 'does not answer',
  outlook: 'It is still plugged in, and carries on by itself when it answers.',
};

/** For a device that is waited for: its state, the same after its name, and what will happen. */
export const ABSENCE_LABELS: Readonly<Record<NonNullable<DeviceStatus['absence']>, typeof SILENT>> = {
  unplugged: {
    tag: 'Unplugged',
    phrase: 'is unplugged',
    outlook: 'Plug it in again to carry on.',
  },
  reconnecting: { tag: 'Reconnecting…', phrase: 'is reconnecting', outlook: 'It carries on by itself.' },
  silent: SILENT,
  'silent-twin': {
    ...SILENT,
    outlook: 'A device with its USB id is plugged in, and is asked until it answers.',
  },
};

export const IN_USE_WARNING =
  'Linux lets the browser open a stick that Zigbee2MQTT, ZHA or a Thread border router is using. That can reset it and take their network down, so stop such a program first.';
