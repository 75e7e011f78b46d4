import { type Field, field, flag } from '../core/field.js';
import { PROTOCOL_NAMES } from '../ipv6/fields.js';

/** The leading bits of each dispatch, as Wireshark gives them. */
export const PATTERN = {
  mesh: 0x02,
  iphc: 0x03,
  firstFragment: 0x18,
  laterFragment: 0x1c,
  ipv6: 0x41,
  hc1: 0x42,
  broadcast: 0x50,
  recoverable: 0x74,
  recoverableAck: 0x75,
} as const;

const PATTERN_NAMES = {
  [PATTERN.mesh]: 'Mesh',
  [PATTERN.iphc]: 'IPHC',
  [PATTERN.firstFragment]: 'First fragment',
  [PATTERN.laterFragment]: 'Later fragment',
  [PATTERN.ipv6]: 'Uncompressed IPv6',
  [PATTERN.hc1]: 'HC1',
  [PATTERN.broadcast]: 'Broadcast',
  [PATTERN.recoverable]: 'Recoverable fragment',
  [PATTERN.recoverableAck]: 'Fragment ack',
};

const ADDRESS_MODES = ['Inline', '64 bits inline', '16 bits inline', 'Elided'];

export const FIELDS = {
  lowpan: field('6lowpan', '6LoWPAN', 'group'),
  pattern: field('6lowpan.pattern', 'Header', 'hex8', { names: PATTERN_NAMES }),

  meshShortOriginator: flag('6lowpan.mesh.v', 'Short originator', 5),
  meshShortDestination: flag('6lowpan.mesh.f', 'Short destination', 4),
  meshHops: field('6lowpan.mesh.hops', 'Hops left', 'dec', { mask: 0x0f }),
  meshDeepHops: field('6lowpan.mesh.hops8', 'Deep hops left', 'dec'),
  meshOriginator16: field('6lowpan.mesh.orig16', 'Originator', 'hex16'),
  meshOriginator64: field('6lowpan.mesh.orig64', 'Originator', 'hex64'),
  meshDestination16: field('6lowpan.mesh.dest16', 'Final destination', 'hex16'),
  meshDestination64: field('6lowpan.mesh.dest64', 'Final destination', 'hex64'),
  broadcastSequence: field('6lowpan.bcast.seqnum', 'Sequence number', 'dec'),

  size: field('6lowpan.frag.size', 'Packet size', 'dec', { unit: 'bytes' }),
  tag: field('6lowpan.frag.tag', 'Tag', 'hex16'),
  offset: field('6lowpan.frag.offset', 'Offset', 'dec', { unit: 'bytes' }),
  congestion: flag('6lowpan.rfrag.congestion', 'Congestion', 0),
  recoverableTag: field('6lowpan.rfrag.tag', 'Tag', 'dec'),
  ackRequested: flag('6lowpan.rfrag.ack_requested', 'Ack wanted', 15),
  recoverableSequence: field('6lowpan.rfrag.sequence', 'Sequence number', 'dec', { mask: 0x7c00 }),
  recoverableSize: field('6lowpan.rfrag.size', 'Fragment size', 'dec', { mask: 0x03ff, unit: 'bytes' }),
  recoverableTotal: field('6lowpan.rfrag.datagram_size', 'Compressed packet size', 'dec', { unit: 'bytes' }),
  recoverableOffset: field('6lowpan.rfrag.offset', 'Offset', 'dec', { unit: 'bytes' }),
  ackBitmap: field('6lowpan.rfrag.ack_bitmask', 'Fragments received', 'hex32'),

  trafficMode: field('6lowpan.iphc.tf', 'Class and flow', 'hex16', {
    mask: 0x1800,
    names: ['Both inline', 'ECN and flow inline', 'Class inline', 'Elided'],
  }),
  nextCompressed: flag('6lowpan.iphc.nh', 'Next header compressed', 10),
  hopLimitMode: field('6lowpan.iphc.hlim', 'Hop limit', 'hex16', {
    mask: 0x0300,
    names: ['Inline', '1 hop', '64 hops', '255 hops'],
  }),
  hasContextIds: flag('6lowpan.iphc.cid', 'Context ids present', 7),
  sourceStateful: flag('6lowpan.iphc.sac', 'Source uses a context', 6),
  sourceMode: field('6lowpan.iphc.sam', 'Source', 'hex16', { mask: 0x0030, names: ADDRESS_MODES }),
  multicast: flag('6lowpan.iphc.m', 'Multicast', 3),
  destinationStateful: flag('6lowpan.iphc.dac', 'Destination uses a context', 2),
  destinationMode: field('6lowpan.iphc.dam', 'Destination mode', 'hex16', { mask: 0x0003 }),
  sourceContext: field('6lowpan.iphc.sci', 'Source context', 'hex8', { mask: 0xf0 }),
  destinationContext: field('6lowpan.iphc.dci', 'Destination context', 'hex8', { mask: 0x0f }),
  unknownContext: field('6lowpan.unknown_context', 'Unknown context', 'dec'),
  nextHeader: field('6lowpan.next', 'Next header', 'hex8', { names: PROTOCOL_NAMES }),
  hopLimit: field('6lowpan.hops', 'Hop limit', 'dec'),
  source: field('6lowpan.src', 'Source', 'ipv6'),
  destination: field('6lowpan.dst', 'Destination', 'ipv6'),

  nhc: field('6lowpan.nhc', 'Compressed next header', 'hex8'),
  extensionId: field('6lowpan.nhc.ext.eid', 'Extension header', 'hex8', {
    mask: 0x0e,
    names: { 0: 'Hop-by-hop', 1: 'Routing', 2: 'Fragment', 3: 'Destination', 4: 'Mobility', 7: 'IPv6' },
  }),
  extensionNextCompressed: flag('6lowpan.nhc.ext.nh', 'Next header compressed', 0),
  extensionNext: field('6lowpan.nhc.ext.next', 'Next header', 'hex8', { names: PROTOCOL_NAMES }),
  extensionLength: field('6lowpan.nhc.ext.length', 'Length', 'dec', { unit: 'bytes' }),
  checksumElided: flag('6lowpan.nhc.udp.checksum', 'UDP checksum elided', 2),
  portsMode: field('6lowpan.nhc.udp.ports', 'UDP ports', 'dec', {
    mask: 0x03,
    names: ['Inline', 'Destination in 8 bits', 'Source in 8 bits', 'Both in 4 bits'],
  }),

  hc1: field('6lowpan.hc1.encoding', 'HC1 flags', 'hex8'),
  hcUdp: field('6lowpan.hc2.udp.encoding', 'HC_UDP flags', 'hex8'),

  page: field('6lowpan.pagenb', 'Page', 'hex16', { mask: 0x0f }),
  routing: field('6lowpan.6lorh', 'Routing header', 'group'),
  routingType: field('6lowpan.rhtype', 'Type', 'hex16', {
    mask: 0xff,
    names: [...Array<string>(5).fill('Source route'), 'RPL information', 'IP in IP'],
  }),
  routeHop: field('6lowpan.6lorh.hop', 'Last bytes of a hop', 'bytes'),
  rplDown: flag('6lowpan.6loRH.bitO', 'Down', 12),
  rplRankError: flag('6lowpan.6loRH.bitR', 'Rank error', 11),
  rplForwardingError: flag('6lowpan.6loRH.bitF', 'Forwarding error', 10),
  rplInstanceElided: flag('6lowpan.6loRH.bitI', 'Instance elided', 9),
  rplShortRank: flag('6lowpan.6loRH.bitK', 'Rank in one byte', 8),
  rplInstance: field('6lowpan.rpl.instance', 'RPL instance', 'hex8'),
  rplRank: field('6lowpan.sender.rank', 'Rank of the sender', 'hex16'),
  tunnelHopLimit: field('6lowpan.rhhop.limit', 'Hop limit', 'hex8'),
  routingData: field('6lowpan.6lorh.data', 'Data', 'bytes'),
} satisfies Record<string, Field>;
