/** What the standard calls its numbers. */

type Names = Readonly<Record<number, string>>;

export const FRAME_TYPE_NAMES: Names = {
  0: 'Beacon',
  1: 'Data',
  2: 'Ack',
  3: 'Command',
  4: 'Reserved',
  5: 'Multipurpose',
  6: 'Fragment',
  7: 'Extended',
};

export const SECURITY_LEVEL_NAMES: Names = {
  0: 'None',
  1: 'MIC-32',
  2: 'MIC-64',
  3: 'MIC-128',
  4: 'Encrypted, no MIC',
  5: 'Encrypted, MIC-32',
  6: 'Encrypted, MIC-64',
  7: 'Encrypted, MIC-128',
};

export const COMMAND_NAMES: Names = {
  0x01: 'Association request',
  0x02: 'Association response',
  0x03: 'Disassociation notification',
  0x04: 'Data request',
  0x05: 'PAN ID conflict',
  0x06: 'Orphan notification',
  0x07: 'Beacon request',
  0x08: 'Coordinator realignment',
  0x09: 'GTS request',
  0x0a: 'TRLE management request',
  0x0b: 'TRLE management response',
  0x13: 'DSME association request',
  0x14: 'DSME association response',
  0x15: 'DSME GTS request',
  0x16: 'DSME GTS response',
  0x17: 'DSME GTS notify',
  0x18: 'DSME information request',
  0x19: 'DSME information response',
  0x1a: 'DSME beacon allocation',
  0x1b: 'DSME beacon collision',
  0x1c: 'DSME link report',
  0x20: 'RIT data request',
  0x21: 'DBS request',
  0x22: 'DBS response',
  0x23: 'RIT data response',
  0x24: 'Vendor command',
};

export const HEADER_IE_NAMES: Names = {
  0x00: 'Vendor',
  0x1a: 'CSL',
  0x1b: 'RIT',
  0x1c: 'DSME PAN',
  0x1d: 'Rendezvous time',
  0x1e: 'Time correction',
  0x21: 'Extended DSME PAN',
  0x22: 'Fragment context',
  0x29: 'Global time',
  0x2a: 'Wi-SUN',
  0x2b: 'DA',
  0x7e: 'Header termination 1',
  0x7f: 'Header termination 2',
};

export const PAYLOAD_IE_NAMES: Names = {
  0x0: 'ESDU',
  0x1: 'MLME',
  0x2: 'Vendor',
  0x3: 'MPX',
  0x4: 'Wi-SUN',
  0x5: 'IETF',
  0xf: 'Payload termination',
};

export const NESTED_IE_NAMES: Names = {
  0x09: 'Channel hopping',
  0x1a: 'TSCH synchronization',
  0x1b: 'TSCH slotframes and links',
  0x1c: 'TSCH timeslot',
  0x1d: 'Hopping timing',
  0x1e: 'Beacon filter',
  0x1f: 'MAC metrics',
  0x20: 'All MAC metrics',
};
