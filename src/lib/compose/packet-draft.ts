/** The forms for a UDP datagram and a ping: from their text to a plan, which the worker makes packets from. */
import { formatCount } from '../codecs/core/text.js';
import { ipv6, lowpan, wpan } from '../codecs/index.js';
import { type Addressee, macAddressOf, plainOrDestination } from './destination.js';
import { Form, inputError, optional, parseAddress, parseHexNumber, parseNumber } from './input.js';
import { type PayloadDraft, parsePayload } from './payload.js';
import { type Securing, type SecurityDraft, newSecurityDraft, readSecurity } from './security-draft.js';

export interface PacketDraft extends PayloadDraft {
  to: string;
  port: string;
  sourcePort: string;
  /** Of a ping's data, in bytes. */
  size: string;
  waitMs: string;
  hopLimit: string;
  /** These may be empty. */
  nextHop: string;
  channel: string;
  pan: string;
  source: string;
  from: string;
  security: SecurityDraft;
}

export interface PacketPlan {
  protocol: 'ipv6';
  content:
    | { kind: 'ping'; size: number }
    | { kind: 'udp'; sourcePort: number; destinationPort: number; payload: Uint8Array };
  destination: Uint8Array;
  nextHop: wpan.Address;
  hopLimit: number;
  /** How long a reply may take. */
  waitMs: number;
  /** Absent: the radio's. */
  channel?: number;
  pan?: number;
  /** Absent: made from the MAC address. */
  source?: Uint8Array;
  /** The MAC address. Absent: this browser's. */
  from?: wpan.Address;
  security?: Securing;
}

export interface ComposedPacket {
  plan?: PacketPlan;
  errors: Form['errors'];
  /** The known node that the frames go to. */
  node?: Addressee;
}

/** An echo's header is as long as UDP's. */
const MAX_DATA_BYTES = lowpan.MTU - ipv6.HEADER_BYTES - ipv6.UDP_HEADER_BYTES;
/** Nothing else can use the radio during a wait. */
const MAX_WAIT_MS = 10_000;

export function newPacketDraft(): PacketDraft {
  return {
    to: ipv6.formatAddress(ipv6.ALL_NODES),
    port: '7',
    sourcePort: '61616',
    payloadFormat: 'text',
    payload: 'hello',
    size: '16',
    waitMs: '1000',
    hopLimit: '64',
    nextHop: '',
    channel: '',
    pan: '',
    source: '',
    from: '',
    security: newSecurityDraft(),
  };
}

export function composePacket(
  kind: PacketPlan['content']['kind'],
  draft: PacketDraft,
  nodes: readonly Addressee[] = [],
  keyIds: readonly number[] = [],
): ComposedPacket {
  const form = new Form();
  const number = (
    name: 'port' | 'sourcePort' | 'size' | 'waitMs' | 'hopLimit',
    min: number,
    max: number,
  ): number => form.read(name, () => parseNumber(draft[name], min, max)) ?? min;
  const ifGiven = <T>(
    name: 'nextHop' | 'channel' | 'pan' | 'source' | 'from',
    parse: (text: string) => T,
  ): T | undefined => form.read(name, () => optional(draft[name], parse));

  const destination = form.read('to', () => parseTo(draft.to, nodes));
  const nextHop = ifGiven('nextHop', (text) => parseHop(text, nodes)) ?? destination?.hop;
  const node = nodes.find(({ nodeId, radio }) => (radio?.mac ?? BigInt(`0x${nodeId}`)) === nextHop);
  const content: PacketPlan['content'] =
    kind === 'ping'
      ? { kind, size: number('size', 0, MAX_DATA_BYTES) }
      : {
          kind,
          sourcePort: number('sourcePort', 1, 0xffff),
          destinationPort: number('port', 1, 0xffff),
          payload: form.read('payload', () => checkFitsPacket(parsePayload(draft)))!,
        };
  const rest = {
    hopLimit: number('hopLimit', 1, 255),
    waitMs: number('waitMs', kind === 'ping' ? 1 : 0, MAX_WAIT_MS),
    channel: ifGiven('channel', (text) => parseNumber(text, 0, 26)) ?? node?.radio?.channel,
    pan: ifGiven('pan', (text) => parseHexNumber(text, 4)) ?? node?.radio?.pan,
    source: ifGiven('source', ipv6.parseAddress),
    from: ifGiven('from', parseAddress),
    security: readSecurity(draft.security, form, keyIds, node?.radio?.keyId && node.nodeId),
  };
  const plan: PacketPlan | undefined = form.valid
    ? { protocol: 'ipv6', content, destination: destination!.address, nextHop: nextHop!, ...rest }
    : undefined;
  return { plan, errors: form.errors, node };
}

function checkFitsPacket(payload: Uint8Array): Uint8Array {
  if (payload.length <= MAX_DATA_BYTES) return payload;
  throw inputError(
    `A datagram holds at most ${formatCount(MAX_DATA_BYTES)} bytes, and this has ${formatCount(payload.length)}`,
  );
}

/** Eight groups of two digits are an extended address, though they would also pass for an IPv6 one. */
function isIpv6(text: string): boolean {
  return text.split(':').length > 2 && !/^\s*(?:[\da-f]{2}:){7}[\da-f]{2}\s*$/i.test(text);
}

function parseHop(text: string, nodes: readonly Addressee[]): wpan.Address {
  return isIpv6(text)
    ? lowpan.macAddressOf(ipv6.parseAddress(text))
    : plainOrDestination(text, nodes, parseAddress, macAddressOf);
}

function parseTo(text: string, nodes: readonly Addressee[]): { address: Uint8Array; hop: wpan.Address } {
  if (text.trim() === '') throw inputError('Enter an IPv6 address, a MAC address or a known node');
  const hop = parseHop(text, nodes);
  if (isIpv6(text)) return { address: ipv6.parseAddress(text), hop };
  return { address: hop === wpan.BROADCAST ? ipv6.ALL_NODES : lowpan.linkLocalOf(hop), hop };
}
