/** ICMPv6, with neighbour discovery and RPL. */
import { attempt } from '../../codecs/core/error.js';
import { readerOf, spanOf } from '../../codecs/core/reader.js';
import { ipv6 } from '../../codecs/index.js';
import { TYPE, isError, readIcmp } from '../../codecs/ipv6/icmp.js';
import { addressSumIn } from '../../codecs/ipv6/packet.js';
import type { Layer } from '../dissection/layer.js';
import { joinParts, labelled, named } from '../dissection/wording.js';
import { ContextTable } from '../keys/contexts.js';
import { DATA_FIELDS, implyData } from './data.js';
import { IP_PACKET, IP_PROTOCOL, type IpHeader, reportChecksum } from './ipv6.js';

const F = ipv6.ICMP_FIELDS;

export const icmpv6Layer: Layer<IpHeader, ContextTable> = {
  name: 'icmpv6',
  fields: [F, DATA_FIELDS],
  on: [{ table: IP_PROTOCOL, key: ipv6.PROTOCOL.icmp }],
  carries: [IP_PACKET],
  learns: true,
  createState: ({ knowledge }) => knowledge.of(ContextTable),
  dissect(reader, ip, packet, contextTable) {
    const { bytes, trace } = reader;
    const type = bytes[reader.offset] ?? 0;
    const advertises = packet.firstPass && type === TYPE.routerAdvertisement;
    if (!trace && !packet.thorough && !advertises && !isError(type)) return;
    const verifies = trace !== undefined || packet.needsProof || advertises;
    const { checksumOk, contexts, quoted, echo } = readIcmp(
      reader,
      verifies ? addressSumIn(bytes, ip.headers) : undefined,
    );
    if (ip.quoted) return;
    reportChecksum(packet, 'ICMPv6', checksumOk);
    if (advertises && checksumOk) contextTable.learn(packet.pan, contexts!, packet.index);
    if (echo) implyData({ trace, bytes: echo.data, offset: 0, end: echo.data.length });
    if (!quoted) return;
    // It is cut wherever the error ran out of room, so what it lacks is no damage.
    attempt(() =>
      packet.dispatch(IP_PACKET, 6, readerOf('ipv6', bytes, spanOf(bytes, quoted)), { partial: true }),
    );
  },
  summarize(values) {
    const message = named(values, F.rplMessage, 'code');
    return {
      protocol: message ? 'RPL' : 'ICMPv6',
      info: joinParts(
        message ?? named(values, F.type),
        labelled(values, 'seq', F.sequence),
        labelled(values, 'rank', F.dioRank),
        labelled(values, 'for', F.solicitedTarget) || labelled(values, 'of', F.advertisedTarget),
        values.number(F.checksumStatus) === 0 && 'bad checksum',
      ),
    };
  },
};
