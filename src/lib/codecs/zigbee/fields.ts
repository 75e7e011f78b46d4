import { type Field, field, flag } from '../core/field.js';

// prettier-ignore
const NWK_COMMANDS = {
  1: 'Route request', 2: 'Route reply', 3: 'Network status', 4: 'Leave', 5: 'Route record', 6: 'Rejoin request',
  7: 'Rejoin response', 8: 'Link status', 9: 'Network report', 10: 'Network update', 11: 'End device timeout request',
  12: 'End device timeout response', 13: 'Link power delta',
};

// prettier-ignore
const APS_COMMANDS = {
  5: 'Transport key', 6: 'Update device', 7: 'Remove device', 8: 'Request key', 9: 'Switch key', 14: 'Tunnel',
  15: 'Verify key', 16: 'Confirm key',
};

// prettier-ignore
const CLUSTERS = {
  0x0000: 'Basic', 0x0001: 'Power configuration', 0x0003: 'Identify', 0x0004: 'Groups', 0x0005: 'Scenes', 0x0006: 'On/off',
  0x0008: 'Level control', 0x000a: 'Time', 0x0019: 'OTA upgrade', 0x0020: 'Poll control', 0x0021: 'Green Power',
  0x0101: 'Door lock', 0x0102: 'Window covering', 0x0201: 'Thermostat', 0x0300: 'Colour control', 0x0400: 'Illuminance',
  0x0402: 'Temperature', 0x0405: 'Humidity', 0x0406: 'Occupancy', 0x0500: 'IAS zone', 0x0702: 'Metering',
  0x0b04: 'Electrical measurement', 0x1000: 'Touchlink',
};

// prettier-ignore
const ZDP_REQUESTS = {
  0x00: 'Network address', 0x01: 'Extended address', 0x02: 'Node descriptor', 0x04: 'Simple descriptor',
  0x05: 'Active endpoints', 0x06: 'Match descriptor', 0x13: 'Device announcement', 0x21: 'Bind', 0x22: 'Unbind',
  0x31: 'Neighbour table', 0x32: 'Routing table', 0x34: 'Leave', 0x36: 'Permit joining', 0x38: 'Network update',
};
const ZDP_CLUSTERS = Object.fromEntries(
  Object.entries(ZDP_REQUESTS).flatMap(([id, name]): [number, string][] => [
    [Number(id), name],
    [0x8000 + Number(id), `${name} response`],
  ]),
);

export const FIELDS = {
  beacon: field('zbee_beacon', 'Zigbee beacon', 'group'),
  beaconProtocol: field('zbee_beacon.protocol', 'Protocol', 'dec'),
  stackProfile: field('zbee_beacon.profile', 'Stack profile', 'hex16', {
    mask: 0x000f,
    names: ['Network specific', 'Zigbee', 'Zigbee PRO'],
  }),
  beaconVersion: field('zbee_beacon.version', 'Protocol version', 'dec', { mask: 0x00f0 }),
  routerCapacity: flag('zbee_beacon.router', 'Room for routers', 10),
  depth: field('zbee_beacon.depth', 'Depth', 'dec', { mask: 0x7800 }),
  endDeviceCapacity: flag('zbee_beacon.end_dev', 'Room for end devices', 15),
  extendedPan: field('zbee_beacon.ext_panid', 'Extended PAN', 'eui64'),
  txOffset: field('zbee_beacon.tx_offset', 'Transmit offset', 'dec'),
  updateId: field('zbee_beacon.update_id', 'Update id', 'dec'),

  nwk: field('zbee_nwk', 'Zigbee NWK', 'group'),
  control: field('zbee_nwk.fcf', 'Frame control', 'hex16'),
  type: field('zbee_nwk.frame_type', 'Type', 'hex16', {
    mask: 0x0003,
    names: { 0: 'Data', 1: 'Command', 3: 'Inter-PAN' },
  }),
  version: field('zbee_nwk.proto_version', 'Protocol version', 'dec', { mask: 0x003c }),
  discovery: field('zbee_nwk.discovery', 'Route discovery', 'hex16', {
    mask: 0x00c0,
    names: { 0: 'Suppress', 1: 'Enable', 3: 'Force' },
  }),
  multicast: flag('zbee_nwk.multicast', 'Multicast', 8),
  secured: flag('zbee_nwk.security', 'Security', 9),
  sourceRouted: flag('zbee_nwk.src_route', 'Source route', 10),
  hasDestination64: flag('zbee_nwk.ext_dst', 'Extended destination present', 11),
  hasSource64: flag('zbee_nwk.ext_src', 'Extended source present', 12),
  fromEndDevice: flag('zbee_nwk.end_device_initiator', 'From an end device', 13),
  destination: field('zbee_nwk.dst', 'Destination', 'hex16'),
  source: field('zbee_nwk.src', 'Source', 'hex16'),
  address: field('zbee_nwk.addr', 'Source or destination', 'hex16'),
  radius: field('zbee_nwk.radius', 'Radius', 'dec'),
  sequence: field('zbee_nwk.seqno', 'Sequence number', 'dec'),
  destination64: field('zbee_nwk.dst64', 'Extended destination', 'eui64'),
  source64: field('zbee_nwk.src64', 'Extended source', 'eui64'),
  multicastControl: field('zbee_nwk.multicast.cf', 'Multicast control', 'hex8'),
  relayCount: field('zbee_nwk.relay.count', 'Relays', 'dec'),
  relayIndex: field('zbee_nwk.relay.index', 'Next relay', 'dec'),
  relay: field('zbee_nwk.relay', 'Relay', 'dec'),
  command: field('zbee_nwk.cmd', 'Zigbee NWK command', 'group'),
  commandId: field('zbee_nwk.cmd.id', 'Command', 'hex8', { mask: 0xff, names: NWK_COMMANDS }),
  commandData: field('zbee_nwk.cmd.data', 'Parameters', 'bytes'),

  security: field('zbee.sec', 'Security header', 'group'),
  securityControl: field('zbee.sec.field', 'Security control', 'hex8'),
  keyId: field('zbee.sec.key_id', 'Key', 'hex8', {
    mask: 0x18,
    names: ['Link key', 'Network key', 'Key-transport key', 'Key-load key'],
  }),
  hasSender: flag('zbee.sec.ext_nonce', 'Sender present', 5),
  counter: field('zbee.sec.counter', 'Frame counter', 'dec'),
  sender: field('zbee.sec.src64', 'Sender', 'eui64'),
  keySequence: field('zbee.sec.key_seqno', 'Key sequence number', 'dec'),
  securedPayload: field('zbee.sec.payload', 'Secured payload', 'bytes'),
  mic: field('zbee.sec.mic', 'MIC', 'bytes'),

  aps: field('zbee_aps', 'Zigbee APS', 'group'),
  apsControl: field('zbee_aps.fcf', 'Frame control', 'hex8'),
  apsType: field('zbee_aps.type', 'Type', 'hex8', {
    mask: 0x03,
    names: ['Data', 'Command', 'Ack', 'Inter-PAN'],
  }),
  delivery: field('zbee_aps.delivery', 'Delivery', 'hex8', {
    mask: 0x0c,
    names: ['Unicast', 'Indirect', 'Broadcast', 'Group'],
  }),
  ackOfCommand: flag('zbee_aps.ack_format', 'Acks a command', 4),
  apsSecured: flag('zbee_aps.security', 'Security', 5),
  apsAckRequest: flag('zbee_aps.ack_req', 'Ack request', 6),
  apsExtended: flag('zbee_aps.ext_header', 'Extended header', 7),
  destinationEndpoint: field('zbee_aps.dst', 'Destination endpoint', 'dec'),
  group: field('zbee_aps.group', 'Group', 'hex16'),
  cluster: field('zbee_aps.cluster', 'Cluster', 'hex16', { names: CLUSTERS }),
  zdpCluster: field('zbee_aps.zdp_cluster', 'ZDP cluster', 'hex16', { names: ZDP_CLUSTERS }),
  profile: field('zbee_aps.profile', 'Profile', 'hex16', {
    names: {
      0: 'Device profile',
      0x0104: 'Home automation',
      0x0109: 'Smart energy',
      0xa1e0: 'Green Power',
      0xc05e: 'Light link',
    },
  }),
  sourceEndpoint: field('zbee_aps.src', 'Source endpoint', 'dec'),
  apsCounter: field('zbee_aps.counter', 'Counter', 'dec'),
  fragmentation: field('zbee_aps.fragmentation', 'Fragment', 'hex8', {
    mask: 0x03,
    names: ['None', 'First', 'Later'],
  }),
  block: field('zbee_aps.block', 'Block', 'dec'),
  blockAcks: field('zbee_aps.block_acks', 'Blocks received', 'hex8'),
  apsCommand: field('zbee_aps.cmd', 'Zigbee APS command', 'group'),
  apsCommandId: field('zbee_aps.cmd.id', 'Command', 'hex8', { mask: 0xff, names: APS_COMMANDS }),
  keyType: field('zbee_aps.cmd.key_type', 'Key type', 'hex8', {
    names: { 1: 'Network key', 3: 'Application link key', 4: 'Trust centre link key' },
  }),
  key: field('zbee_aps.cmd.key', 'Key', 'bytes'),
  apsCommandData: field('zbee_aps.cmd.data', 'Parameters', 'bytes'),
} satisfies Record<string, Field>;
