import type { PortSource } from './port.js';

/** The ports that the user has granted. A browser without Web Serial has none. */
export function webSerialPorts(serial: Serial | undefined): PortSource {
  return {
    list: async () => (await serial?.getPorts()) ?? [],
    watch(listener: () => void): void {
      serial?.addEventListener('connect', listener);
      serial?.addEventListener('disconnect', listener);
    },
  };
}
