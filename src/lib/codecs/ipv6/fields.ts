import { type Field, field, flag } from '../core/field.js';

export const PROTOCOL = {
  hopByHop: 0,
  tcp: 6,
  udp: 17,
  ipv6: 41,
  routing: 43,
  fragment: 44,
  esp: 50,
  icmp: 58,
  none: 59,
  destination: 60,
  mobility: 135,
} as const;

export const PROTOCOL_NAMES: Readonly<Record<number, string>> = {
  [PROTOCOL.hopByHop]: 'Hop-by-hop options',
  [PROTOCOL.tcp]: 'TCP',
  [PROTOCOL.udp]: 'UDP',
  [PROTOCOL.ipv6]: 'IPv6',
  [PROTOCOL.routing]: 'Routing header',
  [PROTOCOL.fragment]: 'Fragment header',
  [PROTOCOL.esp]: 'ESP',
  [PROTOCOL.icmp]: 'ICMPv6',
  [PROTOCOL.none]: 'No next header',
  [PROTOCOL.destination]: 'Destination options',
  [PROTOCOL.mobility]: 'Mobility header',
};

const next = (name: string): Field => field(name, 'Next header', 'dec', { names: PROTOCOL_NAMES });
const units = (name: string): Field =>
  field(name, 'Length after the first 8 bytes', 'dec', { unit: '× 8 bytes' });

export function checksumStatus(name: string): Field {
  return field(name, 'Checksum status', 'dec', { names: { 0: 'Bad', 1: 'Good', 2: 'Unverified' } });
}

export const FIELDS = {
  packet: field('ipv6', 'IPv6', 'group'),
  version: field('ipv6.version', 'Version', 'dec'),
  trafficClass: field('ipv6.tclass', 'Traffic class', 'hex32'),
  flowLabel: field('ipv6.flow', 'Flow label', 'hex24'),
  payloadLength: field('ipv6.plen', 'Payload length', 'dec', { unit: 'bytes' }),
  nextHeader: next('ipv6.nxt'),
  hopLimit: field('ipv6.hlim', 'Hop limit', 'dec'),
  source: field('ipv6.src', 'Source', 'ipv6'),
  destination: field('ipv6.dst', 'Destination', 'ipv6'),
  address: field('ipv6.addr', 'Source or destination', 'ipv6'),
  partialSource: field('ipv6.src_partial', 'Source', 'text'),
  partialDestination: field('ipv6.dst_partial', 'Destination', 'text'),

  hopByHop: field('ipv6.hopopts', 'Hop-by-hop options', 'group'),
  hopByHopNext: next('ipv6.hopopts.nxt'),
  hopByHopLength: units('ipv6.hopopts.len'),
  destinationOptions: field('ipv6.dstopts', 'Destination options', 'group'),
  destinationOptionsNext: next('ipv6.dstopts.nxt'),
  destinationOptionsLength: units('ipv6.dstopts.len'),
  option: field('ipv6.opt', 'Option', 'group'),
  optionType: field('ipv6.opt.type', 'Type', 'hex8', {
    mask: 0xff,
    names: { 0: 'Pad1', 1: 'PadN', 5: 'Router alert', 0x23: 'RPL', 0x63: 'RPL', 0x6d: 'MPL' },
  }),
  optionLength: field('ipv6.opt.length', 'Length', 'dec'),
  optionData: field('ipv6.opt.data', 'Data', 'bytes'),
  rplFlags: field('ipv6.opt.rpl.flag', 'Flags', 'hex8'),
  rplDown: flag('ipv6.opt.rpl.flag.o', 'Down', 7),
  rplRankError: flag('ipv6.opt.rpl.flag.r', 'Rank error', 6),
  rplForwardingError: flag('ipv6.opt.rpl.flag.f', 'Forwarding error', 5),
  rplInstance: field('ipv6.opt.rpl.instance_id', 'RPL instance', 'hex8'),
  rplRank: field('ipv6.opt.rpl.sender_rank', 'Rank of the sender', 'hex16'),

  routing: field('ipv6.routing', 'Routing header', 'group'),
  routingNext: next('ipv6.routing.nxt'),
  routingLength: units('ipv6.routing.len'),
  routingType: field('ipv6.routing.type', 'Type', 'dec', { names: { 3: 'RPL source route' } }),
  segmentsLeft: field('ipv6.routing.segleft', 'Segments left', 'dec'),
  routeHop: field('ipv6.routing.rpl.full_address', 'Hop', 'ipv6'),

  fragment: field('ipv6.fraghdr', 'Fragment header', 'group'),
  fragmentNext: next('ipv6.fraghdr.nxt'),
  fragmentOffset: field('ipv6.fraghdr.offset', 'Offset', 'dec', { mask: 0xfff8, unit: '× 8 bytes' }),
  moreFragments: flag('ipv6.fraghdr.more', 'More fragments', 0),
  fragmentId: field('ipv6.fraghdr.ident', 'Identification', 'hex32'),

  udp: field('udp', 'UDP', 'group'),
  sourcePort: field('udp.srcport', 'Source port', 'dec'),
  destinationPort: field('udp.dstport', 'Destination port', 'dec'),
  port: field('udp.port', 'Source or destination port', 'dec'),
  udpLength: field('udp.length', 'Length', 'dec', { unit: 'bytes' }),
  udpChecksum: field('udp.checksum', 'Checksum', 'hex16'),
  udpChecksumStatus: checksumStatus('udp.checksum.status'),
  udpPayload: field('udp.payload', 'Payload', 'bytes'),
} satisfies Record<string, Field>;
