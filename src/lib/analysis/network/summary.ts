/** A MAC frame's line in the list, which tells of its highest layer. */
import { asciiOf, count, printable } from '../../codecs/core/text.js';
import { type Field, coap, ipv6, lowpan, thread, wpan, zigbee } from '../../codecs/index.js';
import { formatValue } from '../views/format.js';
import type { Summary } from '../protocols/protocol.js';
import { summarizeSt } from '../layers/st.js';
import type { FieldValues } from '../views/values.js';
import { FIELDS as N } from './fields.js';
import { PACKET_SOURCE } from './ip.js';
import { CLOSED } from './opening.js';

const [MAC, PAN, IP, ICMP, ZB] = [wpan.FIELDS, lowpan.FIELDS, ipv6.FIELDS, ipv6.ICMP_FIELDS, zigbee.FIELDS];
const KINDS: readonly string[] = ['beacon', 'data', 'ack', 'command'];

const FIRST_ICMP_INFO = 128;

type Part = string | number | false | undefined;
type Layer = [protocol: string | undefined, ...parts: Part[]];

class Words {
  constructor(readonly values: FieldValues) {}

  has(field: Field): boolean {
    return this.values.first(field) !== undefined;
  }

  /** The innermost value of the first of these fields that has one. */
  spelt(...fields: Field[]): string {
    const field = fields.find((candidate) => this.has(candidate));
    return field ? formatValue(field, this.values.all(field).at(-1)!) : '';
  }

  named(field: Field, otherwise = field.label): string | undefined {
    const value = this.values.number(field);
    return value === undefined
      ? undefined
      : (field.names?.[value] ?? `${otherwise} ${formatValue(field, value)}`);
  }

  labelled(label: string, field: Field): Part {
    return this.has(field) && `${label} ${this.spelt(field)}`;
  }

  content(field: Field): Part {
    const bytes = this.values.first(field);
    if (!(bytes instanceof Uint8Array)) return false;
    const text = bytes.length >= 3 && asciiOf(bytes);
    return text ? JSON.stringify(text) : count(bytes.length, 'byte');
  }
}

export function summarize(values: FieldValues): Summary {
  const words = new Words(values);
  const type = values.number(MAC.type);
  const [protocol, ...parts] = ipLayer(words) ?? zigbeeLayer(words) ?? macLayer(words);
  const state = values.all(N.decryptionState).at(-1) as string | undefined;
  const closed = CLOSED[state as keyof typeof CLOSED] as string | undefined;
  return {
    kind: KINDS[type ?? -1] ?? 'other',
    protocol,
    source: words.spelt(MAC.src16, MAC.src64),
    destination:
      values.number(MAC.dst16) === wpan.BROADCAST ? 'Broadcast' : words.spelt(MAC.dst16, MAC.dst64),
    info: [
      closed && `Secured (${closed})`,
      words.has(N.retryOf) && 'Retry',
      ...parts,

      state === 'opened' && 'decrypted',
      state === 'unverified' && 'decrypted with no MIC to check',
    ]
      .filter(Boolean)
      .join(', '),
  };
}

function macLayer(words: Words): Layer {
  const { values } = words;
  const pan =
    values.number(MAC.dstPan) === wpan.BROADCAST
      ? words.spelt(MAC.srcPan, MAC.dstPan)
      : words.spelt(MAC.dstPan, MAC.srcPan);
  const isZigbee = words.has(ZB.beacon);
  return [
    isZigbee ? 'Zigbee' : undefined,
    words.named(MAC.command, 'Command') ?? MAC.type.names?.[values.number(MAC.type) ?? -1],
    words.labelled('seq', MAC.sequence),
    pan && `PAN ${pan}`,
    values.number(MAC.security) && !words.has(N.decryptionState) && 'secured',
    values.number(MAC.pending) && 'frame pending',
    values.number(MAC.associationPermit) && 'open to joining',
    isZigbee ? words.labelled('extended PAN', ZB.extendedPan) : words.content(MAC.payload),
  ];
}

function ipLayer(words: Words): Layer | undefined {
  const { values } = words;
  if (!words.has(PAN.lowpan)) return undefined;
  if (!values.sources.includes(PACKET_SOURCE)) return ['6LoWPAN', ...fragmentParts(words)];
  const ends = `${words.spelt(IP.partialSource, IP.source)} → ${words.spelt(IP.partialDestination, IP.destination)}`;
  const bad =
    [IP.udpChecksumStatus, ICMP.checksumStatus].some((status) => values.number(status) === 0) &&
    'bad checksum';
  const [protocol, ...parts] = upperLayer(words);
  // The innermost addresses of an ICMPv6 error are those of the packet that it quotes.
  return [protocol, ...parts, bad, (values.number(ICMP.type) ?? FIRST_ICMP_INFO) >= FIRST_ICMP_INFO && ends];
}

function fragmentParts(words: Words): Part[] {
  if (words.has(PAN.ackBitmap)) return ['Fragment ack', words.labelled('tag', PAN.recoverableTag)];
  const tag = words.spelt(PAN.tag, PAN.recoverableTag);
  const [offset, size] = [
    words.spelt(PAN.offset, PAN.recoverableOffset) || 0,
    words.spelt(PAN.size, PAN.recoverableTotal),
  ];
  return tag
    ? [`Fragment at byte ${offset}${size && ` of ${size}`}`, `tag ${tag}`]
    : [words.named(PAN.pattern)];
}

function upperLayer(words: Words): Layer {
  if (words.has(ICMP.icmp)) {
    const message = words.named(ICMP.rplMessage, 'code');
    return [
      message ? 'RPL' : 'ICMPv6',
      message ?? words.named(ICMP.type),
      words.labelled('seq', ICMP.sequence),
      words.labelled('rank', ICMP.dioRank),
      words.labelled('for', ICMP.solicitedTarget) || words.labelled('of', ICMP.advertisedTarget),
    ];
  }
  if (words.has(thread.FIELDS.mle)) return ['MLE', words.named(thread.FIELDS.command)];
  const { message, code, path, id, payload } = coap.FIELDS;
  if (words.has(message)) {
    return [
      'CoAP',
      `${words.named(code) ?? ''} ${printable(words.spelt(path))}`.trim(),
      words.labelled('id', id),
      words.content(payload),
    ];
  }
  const st = summarizeSt(words.values);
  if (st) return ['ST', st];
  if (!words.has(IP.udpChecksumStatus)) return ['IPv6', words.named(IP.nextHeader)];
  return [
    'UDP',
    `Port ${words.spelt(IP.sourcePort)} → ${words.spelt(IP.destinationPort)}`,
    words.content(IP.udpPayload),
  ];
}

function zigbeeLayer(words: Words): Layer | undefined {
  if (!words.has(ZB.nwk)) return undefined;
  const apsType = words.named(ZB.apsType);
  return [
    'Zigbee',
    words.named(ZB.commandId) ??
      words.named(ZB.apsCommandId) ??
      (apsType ? `APS ${apsType.toLowerCase()}` : words.named(ZB.type)),
    words.named(ZB.zdpCluster) ?? words.named(ZB.cluster),
    words.has(ZB.source) && `${words.spelt(ZB.source)} → ${words.spelt(ZB.destination)}`,
  ];
}
