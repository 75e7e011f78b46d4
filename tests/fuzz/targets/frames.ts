/**
 * Frames through all their layers and views. Each target mutates one layer, and wraps it as its sender would: with the
 * right lengths, checksums and MICs, so that the layers below let it through.
 */
import { DissectionPass } from '../../../src/lib/analysis/dissection/pass.js';
import { type LiveSource, liveRecord, liveSource } from '../../../src/lib/analysis/store/records.js';
import { detailOf } from '../../../src/lib/analysis/views/views.js';
import { sealCcm } from '../../../src/lib/codecs/core/ccm.js';
import {
  commune,
  coap,
  ipv6,
  lowpan,
  lumberjack,
  nodeLink,
  resp,
  st,
  thread,
  wpan,
} from '../../../src/lib/codecs/index.js';
import { fillChecksum } from '../../../src/lib/codecs/ipv6/checksum.js';
import { composePacket, newPacketDraft } from '../../../src/lib/compose/packet-draft.js';
import { Replies } from '../../../src/worker/send/replies.js';
import { THREAD_KEY, readCapture } from '../../rig/captures.js';
import { bytes, hex, joined } from '../../rig/data.js';
import { C } from '../../rig/lumberjack.js';
import { framesOf } from '../../rig/packets.js';
import { wire } from '../../rig/redwire.js';
import { securedNwk } from '../../rig/zigbee.js';
import { ANALYSES, inspect } from '../inspection.js';
import * as seeds from '../seeds.js';
import {
  type Input,
  type Target,
  alone,
  check,
  checkInert,
  inRuns,
  orRefused,
  reachWords,
} from '../target.js';

type Wrap = (part: Uint8Array, index: number) => Uint8Array | Uint8Array[];

function heard(
  protocol: LiveSource['protocol'],
  valid: Target['seeds'],
  wrap: Wrap = (part) => part,
): Target {
  const source = liveSource(protocol, 'radio');
  return {
    seeds: valid,
    quick: 30,
    maxBytes: protocol === 'wpan' ? 2200 : undefined,
    run(input) {
      const capture = new DissectionPass({ hints: seeds.HINTS, analyses: ANALYSES });
      const frames = input.flatMap((part, index) => orRefused(() => wrap(part, index)) ?? []);
      for (const [index, frame] of frames.entries()) {
        const [bytes, footer] = protocol === 'wpan' ? [wpan.appendFcs(frame), 'fcs16' as const] : [frame];
        capture.append(
          liveRecord(source, { bytes, footer, timeMs: 300 * index, direction: 'in', rssiDbm: -60 }),
        );
      }
      // While frames arrive, the list shows a pass that is not settled.
      if (frames.length > 0) detailOf(capture, frames.length - 1);
      inspect(capture.settled());
    },
  };
}

const KEY = bytes(THREAD_KEY);
const THREAD_KEYS = thread.deriveKeys(KEY, 0);
const SENDER = '0102030405060708';
const ENDS = { source: lowpan.linkLocalOf(BigInt(`0x${SENDER}`)), destination: lowpan.linkLocalOf(2) };

const inMacFrame: Wrap = (payload, index) =>
  joined([Uint8Array.of(0x41, 0x88, index), bytes('cdab 0200 0100'), payload]);
const inLowpan: Wrap = (packet, index) => inMacFrame(joined([Uint8Array.of(0x41), packet]), index);
const inUdp =
  (port: number): Wrap =>
  (payload, index) =>
    inLowpan(ipv6.encodeUdpPacket(ENDS, { sourcePort: port, destinationPort: port, payload }), index);

/** Level 5, counter 1: the MAC and MLE have the same nonce. */
const sealed = (
  key: Uint8Array,
  associated: Uint8Array,
  plain: Uint8Array,
  nonce = `${SENDER} 00000001 05`,
) => sealCcm({ key, nonce: bytes(nonce), associated, micBytes: 4 }, plain);

const securedBy =
  (header: Uint8Array): Wrap =>
  (body) =>
    joined([header, sealed(THREAD_KEYS.mac, header, body)]);

const inMle: Wrap = (message, index) => {
  const auxiliary = bytes('15 01000000 00000000 01');
  const body = sealed(THREAD_KEYS.mle, joined([ENDS.source, ENDS.destination, auxiliary]), message);
  return inUdp(thread.MLE_PORT)(joined([Uint8Array.of(0), auxiliary, body]), index);
};

const inSecuredNwk: Wrap = (aps, index) => inMacFrame(securedNwk(THREAD_KEY, aps), index);

const inIcmp: Wrap = (message, index) => {
  if (message.length >= 4) fillChecksum(ENDS, 58, message.fill(0, 2, 4), 2);
  return inLowpan(ipv6.encodePacket({ ...ENDS, nextHeader: 58, payload: message }), index);
};

const withPayloadLength: Wrap = (packet, index) => {
  if (packet.length >= 40) new DataView(packet.buffer).setUint16(4, packet.length - 40);
  return inLowpan(packet, index);
};

/** What the recording has under its encryption. */
async function opened(label: RegExp): Promise<Input[]> {
  const capture = await readCapture(seeds.THREAD_FILE, { key: [THREAD_KEY] });
  const sources = Array.from(
    { length: capture.length },
    (_, index) => detailOf(capture, index).sources,
  ).flat();
  const byStart = sources
    .filter((source) => label.test(source.label))
    .map(({ bytes }) => [hex(bytes).slice(0, 4), bytes] as const);
  return alone([...new Map(byStart).values()]);
}

const ROUTED_PACKETS = [
  '2b 40 $ 11 02 03 01 88 00 0000 0102030405060708 1112131415161718 f0b1f0b2000a0000 6869',
  '00 40 $ 2c 00 6304001e0100 11 00 0001 00000007 f0b1f0b2000a0000 6869',
].map((packet) => bytes(`60000000 0000 ${packet.replace('$', hex(ENDS.source) + hex(ENDS.destination))}`));

/** What comes back while pings and datagrams wait for it. A part is a protocol's number and its message. */
const replies: Target = {
  seeds: () =>
    alone(
      [
        ...seeds.ICMP_MESSAGES.map((message) => `3a ${hex(message)}`),
        '3a 81 00 0000 1234 0001 6869',
        '11 0007 f0b0 000a 0000 6869',
      ].map(bytes),
    ),
  maxBytes: 2000,
  run(input) {
    for (const kind of ['ping', 'udp'] as const) {
      const waiting = new Replies(composePacket(kind, { ...newPacketDraft(), to: '0x0002' }).plan!, 0x1234);
      waiting.begin(1, ENDS.destination, 0);
      for (const part of input) {
        const [nextHeader = 0, payload] = [part[0], part.slice(1)];
        const at = nextHeader === 58 ? 2 : 6;
        if (payload.length >= at + 2) fillChecksum(ENDS, nextHeader, payload.fill(0, at, at + 2), at);
        orRefused(() =>
          waiting.hear(
            {
              packet: ipv6.decodePacket(ipv6.encodePacket({ ...ENDS, nextHeader, payload })),
              channel: 15,
              pan: 1,
            },
            1,
          ),
        );
      }
      for (const line of waiting.status.lines) {
        if ('silence' in line) continue;
        check(typeof line.text === 'string', 'A reply has no words');
        checkInert(line.text, 'A reply');
        reachWords(line.text);
      }
    }
  },
};

export const FRAMES: Record<string, Target> = {
  replies,
  mac: { ...heard('wpan', () => [...alone(seeds.MAC_FRAMES), seeds.MAC_FRAMES.slice(0, 6)]), quick: 60 },
  'thread-network': { ...heard('wpan', () => inRuns(seeds.THREAD_FRAMES.slice(0, 120), 10)), quick: 5 },
  'mac-secured': heard(
    'wpan',
    () => opened(/^Decrypted(?!.*MLE)/),
    securedBy(bytes('49d8 01 cdab 0200 0807060504030201 0d 01000000 01')),
  ),
  'mac-secured-ies': heard(
    'wpan',
    () => alone(['0888 061a0e0000000000 00f8 7a333b', '0698 00eda0 7a333b'].map(bytes)),
    securedBy(bytes('49ea 01 cdab 0200 0807060504030201 0d 01000000 01 003f')),
  ),
  lowpan: heard(
    'wpan',
    () => seeds.LOWPAN_PAYLOADS.map((payload) => [seeds.LOWPAN_PAYLOADS[0], payload]),
    inMacFrame,
  ),
  fragments: {
    ...heard('wpan', () => seeds.TRANSMISSIONS.map((transmission) => framesOf(transmission))),
    quick: 30,
  },
  ipv6: heard(
    'wpan',
    () => alone([...seeds.TRANSMISSIONS.map(({ packet }) => packet), ...ROUTED_PACKETS]),
    withPayloadLength,
  ),
  icmp: heard('wpan', () => alone(seeds.ICMP_MESSAGES), inIcmp),
  mle: heard('wpan', () => opened(/MLE/), inMle),
  discovery: heard(
    'wpan',
    () => [[bytes('ff 11 1a14 8102 2000 0208 dead00beef00cafe 0304 686f6d65')]],
    inUdp(thread.MLE_PORT),
  ),
  coap: heard(
    'wpan',
    () => alone(seeds.COAP_MESSAGES),
    (part, index) => [coap.PORT, thread.MANAGEMENT_PORT].flatMap((port) => inUdp(port)(part, index)),
  ),
  'node-link': heard('wpan', () => alone(seeds.ST_FRAMES), inUdp(nodeLink.UDP_PORT)),
  zigbee: heard('wpan', () => inRuns(seeds.NWK_FRAMES, 3), inMacFrame),
  'zigbee-secured': heard('wpan', () => inRuns(seeds.APS_FRAMES, 2), inSecuredNwk),
  commune: heard('commune', () => seeds.COMMUNE_STREAMS.map(commune.cutFrames)),
  'commune-message': heard(
    'commune',
    () => alone(seeds.CBOR_ITEMS),
    (body) => commune.splitMessage(1, 2, body).map(commune.encodeFrame),
  ),
  cbor: heard('cbor', () => alone(seeds.CBOR_ITEMS)),
  st: heard('st', () => alone(seeds.ST_FRAMES)),
  'st-payload': heard(
    'st',
    () =>
      alone(
        seeds.ST_FRAMES.map((frame) => st.decodeFrame(frame)).map(({ verb, payload }) =>
          Uint8Array.of(verb, ...payload),
        ),
      ),
    (part) => st.encodeFrame({ verb: part[0] ?? 0, payload: part.subarray(1) }),
  ),
  varta: heard('varta', () => inRuns(seeds.VARTA_FRAMES, 2), seeds.withVartaCrc),
  redwire: heard('redwire', () => alone(seeds.REDWIRE_FRAMES)),
  zstd: heard(
    'redwire',
    () => alone(seeds.COMPRESSED_REDWIRE.map((frame) => frame.subarray(16))),
    (zstd) => wire(2, 1, zstd, 1),
  ),
  lumberjack: heard('lumberjack', () => seeds.LUMBERJACK_STREAMS.map(lumberjack.cutFrames)),
  'lumberjack-compressed': heard(
    'lumberjack',
    () => [[joined(seeds.LUMBERJACK_EVENTS)]],
    (inner) => C(inner),
  ),
  resp: heard('resp', () => seeds.RESP_STREAMS.map(resp.cutFrames)),
};
