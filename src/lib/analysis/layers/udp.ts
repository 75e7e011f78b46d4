import { fieldsUnder } from '../../codecs/core/field.js';
import { ipv6 } from '../../codecs/index.js';
import { addressSumIn } from '../../codecs/ipv6/packet.js';
import { readUdp } from '../../codecs/ipv6/udp.js';
import { type Layer, Table } from '../dissection/layer.js';
import { content, formatted, joinParts } from '../dissection/wording.js';
import { DATA_FIELDS, implyData } from './data.js';
import { IP_PROTOCOL, type IpHeader, reportChecksum } from './ipv6.js';

const F = ipv6.FIELDS;

/** The lower of a datagram's two ports is asked first, since a client's is mostly the higher. */
export const UDP_PORT = new Table<IpHeader>('udp.port');

export const udpLayer: Layer<IpHeader> = {
  name: 'udp',
  fields: [fieldsUnder(F, 'udp'), DATA_FIELDS],
  on: [{ table: IP_PROTOCOL, key: ipv6.PROTOCOL.udp }],
  carries: [UDP_PORT],
  dissect(reader, ip, packet) {
    const verifies =
      packet.needsProof || reader.wants(F.udpChecksumStatus) || (packet.thorough && !packet.firstPass);
    const { sourcePort, destinationPort, checksumOk } = readUdp(
      reader,
      verifies ? addressSumIn(reader.bytes, ip.headers) : undefined,
      ip.quoted,
    );
    if (ip.quoted) return;
    reportChecksum(packet, 'UDP', checksumOk);
    if (reader.remaining === 0) return;
    const low = Math.min(sourcePort, destinationPort);
    const high = Math.max(sourcePort, destinationPort);
    if (packet.dispatch(UDP_PORT, low, reader, ip)) return;
    if (high === low || !packet.dispatch(UDP_PORT, high, reader, ip)) implyData(reader);
  },
  summarize(values, inner) {
    if (!inner && !values.has(F.udpChecksumStatus)) return undefined;
    const ports = `Port ${formatted(values, F.sourcePort)} → ${formatted(values, F.destinationPort)}`;
    const { protocol, info } = inner ?? {
      protocol: 'UDP',
      info: joinParts(ports, content(values, F.udpPayload)),
    };
    return { protocol, info: joinParts(info, values.number(F.udpChecksumStatus) === 0 && 'bad checksum') };
  },
};
