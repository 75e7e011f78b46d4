/** Finds the radio frame in a record, by link type (tcpdump.org/linktypes.html). */
import { CodecError } from '../core/error.js';
import type { Trace } from '../core/field.js';
import { ByteReader } from '../core/reader.js';
import { type FooterKind, footerBytes } from '../wpan/footer.js';
import { type Carried, carried } from './carried.js';
import { readExportedPdu } from './exported-pdu.js';
import { FIELDS as F } from './fields.js';
import type { CaptureRecord } from './record.js';
import { readTap } from './tap.js';
import { readIp } from './zep.js';

export const LINK_TYPE = {
  ethernet: 1,
  rawIp: 101,
  linuxCooked: 113,
  wpanWithFooter: 195,
  wpanWithPhy: 215,
  ipv4: 228,
  ipv6: 229,
  wpanNoFooter: 230,
  exportedPdu: 252,
  linuxCooked2: 276,
  wpanTap: 283,
} as const;

const READERS: Readonly<Record<number, (reader: ByteReader) => Carried>> = {
  [LINK_TYPE.ethernet]: readEthernet,
  [LINK_TYPE.rawIp]: (reader) => (reader.trace?.protocol?.('raw'), readIp(reader)),
  [LINK_TYPE.linuxCooked]: (reader) => readCooked(reader, 14, 0),
  [LINK_TYPE.wpanWithFooter]: (reader) => carried(reader, 'wpan'),
  [LINK_TYPE.wpanWithPhy]: readPhy,
  [LINK_TYPE.ipv4]: readIp,
  [LINK_TYPE.ipv6]: readIp,
  [LINK_TYPE.wpanNoFooter]: (reader) => carried(reader, 'wpan', 'none'),
  [LINK_TYPE.exportedPdu]: readExportedPdu,
  [LINK_TYPE.linuxCooked2]: (reader) => readCooked(reader, 0, 18),
  [LINK_TYPE.wpanTap]: readTap,
};

/** The same as an array, since V8 keeps an object with such keys as a slow dictionary. */
const BY_LINK_TYPE: readonly (((reader: ByteReader) => Carried) | undefined)[] = Array.from(
  { length: LINK_TYPE.wpanTap + 1 },
  (_, linkType) => READERS[linkType],
);

const REFUSED_NAMES: Readonly<Record<number, string>> = {
  0: 'BSD loopback',
  105: 'Wi-Fi',
  127: 'Wi-Fi with radiotap',
  191: 'IEEE802_15_4_LINUX, with the padded addresses of old Linux drivers',
  220: 'USB',
  249: 'USB',
  251: 'Bluetooth LE',
  256: 'Bluetooth LE',
};

/** The error for a link type that carries no frames that can be read; nothing for the others. */
export function refusalOf(linkType: number): CodecError | undefined {
  if (linkType in READERS) return undefined;
  const name = linkType in REFUSED_NAMES ? ` (${REFUSED_NAMES[linkType]})` : '';
  return new CodecError('capture', 'UnsupportedLinkType', `Link type ${linkType}${name} cannot be decoded`);
}

export interface Unwrapped extends Carried {
  footer: FooterKind;
  /** Whether the record left the kind of footer open, so that it was taken from the options. */
  footerAssumed: boolean;
  /** How many bytes of the frame itself were not stored. */
  missing: number;
}

/**
 * `footer` is used where the record does not say which kind it has. Default: `fcs16`. `lengthByte` says that a frame with no
 * link-layer header has the PHY's length before it.
 */
export function unwrap(
  record: CaptureRecord,
  options: { footer?: FooterKind; lengthByte?: boolean; trace?: Trace } = {},
): Unwrapped {
  const { source, bytes, originalLength } = record;
  const read = BY_LINK_TYPE[source.linkType];
  if (!read) throw refusalOf(source.linkType)!;
  const reader = new ByteReader('capture', bytes, 0, bytes.length, options.trace);
  const isBare = source.linkType === LINK_TYPE.wpanWithFooter || source.linkType === LINK_TYPE.wpanNoFooter;
  if (isBare && options.lengthByte) reader.group(F.phy, readPhyLength);
  const frame = read(reader);
  const stated =
    frame.footer ??
    source.footer ??
    (source.linkType === LINK_TYPE.wpanWithFooter && source.fcsBytes === 4 ? 'fcs32' : undefined);
  let footer: FooterKind = frame.protocol === 'wpan' ? (stated ?? options.footer ?? 'fcs16') : 'none';

  // Many sniffers count the FCS in the original length but do not store it.
  const fullEnd = frame.end === bytes.length ? originalLength : frame.end;
  const bodyEnd = fullEnd - footerBytes(footer);
  let end = frame.end;
  if (fullEnd > bytes.length) {
    footer = 'none';
    end = Math.max(frame.start, Math.min(bodyEnd, bytes.length));
  }
  const footerAssumed = !stated && frame.protocol === 'wpan' && fullEnd <= bytes.length;
  return {
    protocol: frame.protocol,
    start: frame.start,
    asn: frame.asn,
    channel: record.reception?.channel ?? frame.channel,
    rssiDbm: record.reception?.rssiDbm ?? frame.rssiDbm,
    lqi: record.reception?.lqi ?? frame.lqi,
    end,
    footer,
    footerAssumed,
    missing: Math.max(0, bodyEnd - bytes.length),
  };
}

function readPhy(reader: ByteReader): Carried {
  return reader.group(F.phy, () => {
    reader.trace?.protocol?.(F.phy.name);
    reader.uint(4, F.preamble);
    reader.uint8(F.sfd);
    readPhyLength(reader);
    return carried(reader, 'wpan');
  });
}

function readPhyLength(reader: ByteReader): void {
  reader.uint8('The PHY header');
  reader.bits(F.phyLength);
}

const VLAN = 0x8100;
/** Linux has numbers of its own below this. */
const LEAST_ETHER_TYPE = 0x600;

function readEthernet(reader: ByteReader): Carried {
  const type = reader.group(F.ethernet, () => {
    reader.trace?.protocol?.(F.ethernet.name);
    reader.skip(12, 'The Ethernet addresses');
    reader.trace?.protocol?.('ethertype');
    const outer = reader.uint16BE(F.etherType);
    if (outer !== VLAN) return outer;
    for (const name of ['vlan', 'ethertype']) reader.trace?.protocol?.(name);
    return reader.uintBE(4, 'The VLAN tag') & 0xffff;
  });
  return readEtherPayload(reader, type);
}

/** Both versions of Linux's cooked header: the protocol, with other fields before or after it. */
function readCooked(reader: ByteReader, before: number, after: number): Carried {
  const protocol = reader.group(F.cooked, () => {
    reader.trace?.protocol?.(F.cooked.name);
    reader.skip(before, 'The cooked header');
    const number = reader.uint16BE(F.cookedProtocol);
    reader.skip(after, 'The cooked header');
    return number;
  });
  if (protocol >= LEAST_ETHER_TYPE) reader.trace?.protocol?.('ethertype');
  return readEtherPayload(reader, protocol);
}

function readEtherPayload(reader: ByteReader, type: number): Carried {
  if (type === 0x0800 || type === 0x86dd) return readIp(reader);
  return carried(reader, type === 0x809a || type === 0x00f6 ? 'wpan' : 'data');
}
