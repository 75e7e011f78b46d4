/** The numbers of Spinel that a radio co-processor (RCP) uses, from OpenThread's `spinel.h`. */

export const COMMAND = {
  noop: 0,
  reset: 1,
  get: 2,
  set: 3,
  insert: 4,
  remove: 5,
  valueIs: 6,
  inserted: 7,
  removed: 8,
} as const;

export const PROPERTY = {
  lastStatus: 0x00,
  protocolVersion: 0x01,
  firmwareVersion: 0x02,
  interfaceType: 0x03,
  capabilities: 0x05,
  eui64: 0x08,
  phyEnabled: 0x20,
  channel: 0x21,
  supportedChannels: 0x22,
  txPower: 0x25,
  scanState: 0x30,
  scanChannels: 0x31,
  scanPeriod: 0x32,
  extendedAddress: 0x34,
  shortAddress: 0x35,
  pan: 0x36,
  rawStreamEnabled: 0x37,
  promiscuousMode: 0x38,
  energyScanResult: 0x39,
  rxOnWhenIdle: 0x3b,
  debugStream: 0x70,
  rawStream: 0x71,
  rcpApiVersion: 0xb0,
  radioCapabilities: 0x120b,
  sourceMatchEnabled: 0x1303,
} as const;

export const CAPABILITY = {
  fullThreadDevice: 32,
  minimalThreadDevice: 33,
  rcp: 34,
  rcpApiVersion: 64,
  rawMac: 513,
} as const;

/** Bits of `radioCapabilities`. */
export const RADIO_CAPABILITY = { energyScan: 2 } as const;

export const SCAN_STATE = { idle: 0, energy: 2 } as const;

/** In place of a signal strength. */
export const NO_READING = 127;

export const STATUS = {
  ok: 0,
  failure: 1,
  unimplemented: 2,
  invalidArgument: 3,
  invalidState: 4,
  invalidCommand: 5,
  invalidInterface: 6,
  internalError: 7,
  securityError: 8,
  parseError: 9,
  inProgress: 10,
  noMemory: 11,
  busy: 12,
  propertyNotFound: 13,
  dropped: 14,
  commandTooBig: 16,
  noAck: 17,
  channelBusy: 18,
  already: 19,
  itemNotFound: 20,
  invalidCommandForProperty: 21,
  notCapable: 23,
  resetPowerOn: 112,
} as const;

/** The argument of RESET that restarts the radio stack alone. 1 would drop a USB stick off the bus. */
export const RESET_STACK = 2;

const RESET_CAUSES: readonly string[] = [
  'power-on',
  'external',
  'software',
  'fault',
  'crash',
  'assert',
  'other',
  'unknown',
  'watchdog',
];

/** The cause, if the status announces a reset. */
export function resetCause(status: number): string | undefined {
  return RESET_CAUSES[status - STATUS.resetPowerOn];
}

function nameIn(table: Readonly<Record<string, number>>, number: number): string | undefined {
  const key = Object.keys(table).find((name) => table[name] === number);
  return key?.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}

export function statusName(status: number): string {
  return nameIn(STATUS, status) ?? `status ${status}`;
}

export function propertyName(property: number): string {
  return nameIn(PROPERTY, property) ?? `property ${property}`;
}
