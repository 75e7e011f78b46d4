import type { Origin } from '../../../worker/api.js';

export function isSamePort(one: Origin, other: Origin | undefined): boolean {
  return one.port === other?.port && one.deviceId === other.deviceId;
}
