import { Devices } from '../devices/devices.js';
import { defineFeature, methodsOf } from '../feature.js';
import { PortClaims } from '../port-claims.js';
import { capturesFeature } from './captures.js';
import { preferencesFeature } from './preferences.js';

export const devicesFeature = defineFeature(({ use, ports, presets, locks, nowMs, onChange }) => {
  const captures = use(capturesFeature);
  const claims = new PortClaims(locks, nowMs);
  const devices = new Devices(
    ports,
    { captures, preferences: use(preferencesFeature), claims, nowMs },
    presets,
  );
  devices.changed.subscribe(() => {
    captures.live.setRadioCount(
      devices.connected.filter(({ attachment }) => attachment.protocol === 'wpan').length,
    );
    onChange();
  });
  return {
    service: devices,
    api: methodsOf(devices, [
      'connect',
      'connectChosen',
      'idOfChosen',
      'takeOver',
      'disownPort',
      'disconnect',
      'forget',
      'setPortSettings',
      'configure',
      'tune',
    ]),
    status: () => ({ devices: devices.status }),
    close: () => devices.disconnectAll(),
  };
});
