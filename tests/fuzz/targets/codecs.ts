/** The decoders of `framedeck/codecs` as a program calls them, with no layer before them that sorts out bad input. */
import { decodeMessage as decodeAtusb } from '../../../src/lib/codecs/usb-radios/atusb.js';
import * as codecs from '../../../src/lib/codecs/index.js';
import { THREAD_DATASET } from '../../rig/captures.js';
import { TRANSCRIPT, bytes, decodeAll, joined, text } from '../../rig/data.js';
import { CONTEXTS, framesOf } from '../../rig/packets.js';
import { legacyFrame, nordicLine, sensniffFrame, tiFrame } from '../../rig/sniffers.js';
import * as seeds from '../seeds.js';
import { type Target, alone, orRefused } from '../target.js';

const { cbor, coap, commune, framing, gateway, ipv6, lowpan, lumberjack, nodeLink } = codecs;
const { redwire, resp, sniffers, spinel, st, thread, varta, wpan, zigbee } = codecs;

type Decoder = (bytes: Uint8Array) => unknown;

/** Each decoder gets every part. */
const decoders = (valid: Uint8Array[], ...all: Decoder[]): Target => ({
  seeds: () => alone(valid),
  run: (input) => input.forEach((part) => all.forEach((decode) => orRefused(() => decode(part)))),
});

const link = { source: 1, destination: 0x0102030405060708n };
const checksummed = { source: new Uint8Array(16), destination: new Uint8Array(16) };
const { key } = seeds.HINTS.keys[1];
const [frame] = seeds.MAC_FRAMES;
const spinelPackets = decodeAll(
  framing.hdlc.decoder(),
  joined(TRANSCRIPT.map(({ hex }) => bytes(hex))),
).filter((packet) => typeof packet !== 'string');

export const CODECS: Record<string, Target> = {
  wpan: decoders(
    seeds.MAC_FRAMES,
    ...(['none', 'fcs16', 'fcs32', 'cc24xx'] as const).map(
      (footer): Decoder =>
        (part) =>
          wpan.encodeFrame(wpan.decodeFrame(part, { footer, keepSecured: true })),
    ),
    (part) => wpan.encodeHeader(wpan.decodeHeader(part).header),
    (part) => wpan.unsecureFrame(part, { key, sender: 1n, asn: 2 }),
    (part) => wpan.decodeFrame(part).payloadIes.map(({ content }) => wpan.decodeNestedIes(content)),
  ),
  lowpan: decoders(
    seeds.LOWPAN_PAYLOADS,
    (part) => lowpan.decompress(part, { link, contexts: CONTEXTS }),
    (part) => lowpan.joinPieces([lowpan.decodePiece(part, { link: {} })]),
    (part) => new lowpan.FragmentView(part).payload,
  ),
  'lowpan-receiver': {
    seeds: () => seeds.TRANSMISSIONS.map((transmission) => framesOf(transmission)),
    run(input) {
      let nowMs = 0;
      const receiver = new lowpan.Receiver({ nowMs: () => (nowMs += 1000), contexts: CONTEXTS, slots: 2 });
      for (const part of input) orRefused(() => receiver.receive(wpan.decodeFrame(part)));
    },
  },
  ipv6: decoders(
    [...seeds.TRANSMISSIONS.map(({ packet }) => packet), ...seeds.ICMP_MESSAGES],
    ipv6.decodePacket,
    (part) => ipv6.decodeIcmp(part, { checksummed }),
    (part) => ipv6.decodeUdp(part, { checksummed }),
    (part) => lowpan.compress(part, { link, contexts: CONTEXTS }),
  ),
  coap: decoders(seeds.COAP_MESSAGES, coap.decodeMessage),
  thread: decoders(
    [
      bytes(THREAD_DATASET),
      seeds.THREAD_BEACON,
      bytes('00 15 01000000 00000000 01 aabbcc 01020304'),
      bytes('04 0002 5c01'),
    ],
    thread.decodeDataset,
    (part) => thread.checkDataset(part),
    thread.decodeBeacon,
    thread.decodeMle,
    (part) => thread.openMle(thread.decodeMleEnvelope(part), key, checksummed),
  ),
  zigbee: decoders(
    [...seeds.NWK_FRAMES, ...seeds.APS_FRAMES, seeds.ZIGBEE_BEACON],
    zigbee.decodeNwk,
    zigbee.decodeNwkCommand,
    zigbee.decodeAps,
    zigbee.decodeApsCommand,
    zigbee.decodeBeacon,
  ),
  cbor: decoders(seeds.CBOR_ITEMS, (part) => {
    const { value } = cbor.decodeFirst(part, { keepFloats: true });
    return [cbor.toDiagnostic(value), JSON.parse(cbor.toJson(value)), cbor.encode(value)];
  }),
  commune: decoders(seeds.COMMUNE_STREAMS, commune.isLikelyFrame, (part) => {
    const reassembler = new commune.Reassembler();
    for (const [nowMs, piece] of commune.cutFrames(part).entries()) {
      const message = orRefused(() => reassembler.push(commune.decodeFrame(piece), 500 * nowMs));
      if (message) nodeLink.fromCommuneMessage(message);
    }
    reassembler.end();
  }),
  st: decoders(
    [...seeds.ST_FRAMES, ...seeds.ST_PARTS],
    (part) => st.decodeAuthenticated(st.decodeFrame(part).payload),
    (part) => nodeLink.encodeMessage(nodeLink.decodeMessage(st.decodeFrame(part))),
    (part) => new st.PayloadReader(part).string(),
    nodeLink.withoutSetupCode,
    st.decodeAddress,
    st.decodeAuthBlock,
    st.cutFrames,
  ),
  'node-link': decoders(
    seeds.LINK_BODIES,
    nodeLink.decodeSettingsPage,
    nodeLink.decodeValuesPage,
    nodeLink.decodeWrite,
    nodeLink.decodeOperator,
    nodeLink.decodeOperators,
    nodeLink.decodeRefusal,
    nodeLink.decodeU32,
  ),
  varta: decoders(seeds.VARTA_FRAMES, varta.decodeFrame, (part) => {
    const observer = new varta.Observer({ thresholdMs: 1, capacity: 2 });
    for (const piece of varta.cutFrames(part)) {
      observer.observe(varta.decodeFrame(seeds.withVartaCrc(piece)), 0);
    }
  }),
  redwire: decoders(
    seeds.REDWIRE_FRAMES,
    redwire.decodeFrame,
    redwire.decodeFirst,
    redwire.decodeHeader,
    redwire.cutFrames,
  ),
  lumberjack: decoders(
    [...seeds.LUMBERJACK_STREAMS, ...seeds.LUMBERJACK_EVENTS, seeds.ROWS],
    (part) => {
      const decoded = lumberjack.decodeFrame(part);
      return decoded.type === 'data' && [...lumberjack.pairsOf(decoded)];
    },
    (part) => JSON.parse(lumberjack.toJsonLine(part)),
    lumberjack.cutFrames,
  ),
  resp: decoders(seeds.RESP_STREAMS, resp.decodeFrame, resp.cutFrames, (part) => {
    const { value } = resp.decodeFirst(part);
    resp.withoutPasswords(resp.wordsOf(value) ?? []);
    return [
      resp.formatReply(value, 8000),
      resp.formatLine(value),
      JSON.parse(resp.toJson(value)),
      resp.encodeFrame(value),
    ];
  }),
  spinel: decoders(
    spinelPackets,
    ...[
      spinel.decodePackedList,
      spinel.decodeStatus,
      spinel.decodeString,
      spinel.decodeReceivedFrame,
      spinel.decodeTransmitRequest,
      spinel.decodeTransmitReply,
    ].map(
      (decode): Decoder =>
        (part) =>
          decode(spinel.decodePacket(part).value),
    ),
  ),
  radios: decoders(
    [
      ...[nordicLine, sensniffFrame, legacyFrame, tiFrame].map((wrap) => wrap(frame, -60, 100)),
      text('uart:~$ 15'),
      ...['4647 81 01 02 01 1234 0007 05 0102030400 00 01 02', '4647 02 4c 464445434b 01 02 03'].map(bytes),
      bytes('05 0200097928 d7'),
    ],
    sniffers.nordic.decodeMessage,
    sniffers.sensniff.decodeMessage,
    sniffers.ti.decodeMessage,
    gateway.decodeMessage,
    decodeAtusb,
  ),
};
