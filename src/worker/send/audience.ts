/** Keeps a repeat from reaching another network than the one that it was started on. */
import { hexNumber, toHex } from '../../lib/codecs/core/hex.js';
import { DeviceError } from '../../serial/errors.js';
import type { Device } from '../devices/device.js';
import type { Plan } from './framer.js';

/** What decides who hears a plan's frames, beyond their bytes. */
export interface Audience {
  channel: number;
  /** All of it, in words. */
  name: string;
}

/** By the user's settings, since an action that borrows the radio puts them back. Only our own gateway tells its tuning. */
export function audienceOf(device: Device, plan: Plan): Audience | undefined {
  if (plan.protocol === 'commune') {
    const { gateway } = device.status;
    if (!gateway) return undefined;
    const { channel, address, rateKbps } = gateway.tuning;
    return { channel, name: `channel ${channel} (address ${toHex(address)}, ${rateKbps} kbit/s)` };
  }
  const { settings } = device.lender;
  if (plan.protocol !== 'ipv6') return { channel: settings.channel, name: `channel ${settings.channel}` };
  const { channel = settings.channel, pan = settings.pan } = plan;
  return { channel, name: `channel ${channel} (PAN ${hexNumber(pan, 4)})` };
}

export function checkUnmoved(device: Device, plan: Plan, start: Audience | undefined): void {
  const now = audienceOf(device, plan);
  if (!start || !now || now.name === start.name) return;
  throw new DeviceError(
    'Refused',
    `${device.name} was moved from ${start.name} to ${now.name} while it was sending`,
  );
}
