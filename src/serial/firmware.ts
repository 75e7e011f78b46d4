/** Tells from the bytes that a device sends which firmware it runs. */
import { attempt } from '../lib/codecs/core/error.js';
import { decodeText, encodeText } from '../lib/codecs/core/text.js';
import {
  CodecError,
  commune,
  drain,
  framing,
  gateway,
  nodeLink,
  parseHex,
  spinel,
  toHex,
} from '../lib/codecs/index.js';
import { statusIn } from './drivers/gateway-tuner.js';
import { CliLines, VERSION, showsShell } from './drivers/thread-cli/cli-lines.js';
import { DeviceError } from './errors.js';
import { GATEWAY_FRAMINGS, type GatewayFraming } from './drivers/gateway.js';

export const FLASH_RCP = 'Flash OpenThread RCP firmware (ot-rcp) onto it.';
const FLASH_SILABS =
  'Flash the OpenThread RCP firmware for this stick, with its maker’s web flasher or universal-silabs-flasher.';
const KEEPS_NETWORK = 'Back up first if it runs a Zigbee network that you need.';

export const SPINEL_PROBE: Uint8Array = framing.hdlc.encode(
  spinel.encodePacket({
    tid: 1,
    command: spinel.COMMAND.get,
    property: spinel.PROPERTY.protocolVersion,
    value: new Uint8Array(0),
  }),
);

export const NODE_PROBE: Uint8Array = nodeLink.cable.encode(nodeLink.encodeMessage({ kind: 'who' }));

/** The zero parts it from the probes before it. */
export const GATEWAY_PROBE: Uint8Array = Uint8Array.of(
  0,
  ...framing.cobs.encode(gateway.encodeMessage({ kind: 'hello' })),
);

/** For a device that has shown a prompt, or is said to be a board. The line end parts each from the probes before it. */
export const BOARD_PROBES: readonly Uint8Array[] = ['version', 'ot version'].map((command) =>
  encodeText(`\r\n${command}\r\n`),
);

/** None may hold 0x31, which makes a Gecko bootloader start an upload. */
export const FOREIGN_PROBES: readonly Uint8Array[] = [
  parseHex('1a c0 38 bc 7e'), // ASH reset
  parseHex('fe 00 21 01 20'), // Z-Stack ping
  parseHex('0a 33'), // Gecko bootloader menu
  parseHex('0d 0a'), // any shell
];

interface Foreign {
  name: string;
  advice: string;
  /** Why it is of no use, unless that is the usual reason. */
  fault?: string;
  matches(bytes: Uint8Array, spacedHex: string, text: string): boolean;
}

const FOREIGN: readonly Foreign[] = [
  {
    name: 'Silicon Labs Zigbee firmware (EZSP)',
    advice: `${FLASH_SILABS} ${KEEPS_NETWORK}`,
    matches: (_, hex) => /c1 02 (?:(?:7d )?\w\w ){3}7e/.test(hex),
  },
  {
    name: 'Texas Instruments Zigbee firmware (Z-Stack)',
    advice: `Flash the OpenThread RCP firmware for its chip, with cc2538-bsl or its maker’s web flasher. ${KEEPS_NETWORK}`,
    matches: (_, hex) => hex.includes('fe 02 61 01'),
  },
  {
    name: 'the Gecko bootloader',
    advice: `Plug it in again without holding its button. If it stays in the bootloader: ${FLASH_SILABS}`,
    matches: (_, __, text) => /Bootloader v|BL > /.test(text),
  },
  {
    name: 'Silicon Labs multiprotocol firmware (CPC)',
    advice: `${FLASH_SILABS} ${KEEPS_NETWORK}`,
    matches: (bytes) => bytes.some((byte, at) => byte === 0x14 && isCpcHeader(bytes.subarray(at, at + 7))),
  },
  {
    name: 'a version of sensniff other than 2',
    fault: 'is not supported',
    advice: 'Flash the sensniff example of Contiki-NG onto it.',
    matches: (_, hex) => /c1 1f fe 72 (?!02)\w\w/.test(hex),
  },
  { name: 'a Zephyr shell', advice: FLASH_RCP, matches: (_, __, text) => text.includes('uart:~$') },
  {
    name: 'the OpenThread CLI',
    advice: `To put it on a Thread network, set its driver to “Find out”. To capture with it: ${FLASH_RCP}`,
    matches: (_, __, text) => text.includes('Error 35'),
  },
];

/** Five bytes and their CRC-16/XMODEM, low byte first. */
function isCpcHeader(header: Uint8Array): boolean {
  let crc = 0;
  for (const byte of header.subarray(0, 5)) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return header.length === 7 && crc === (header[5]! | (header[6]! << 8));
}

/** The `WrongFirmware` error that names what was heard, if it is known. */
export function recogniseForeign(heard: Uint8Array): DeviceError | undefined {
  const [hex, text] = [toHex(heard, ' '), decodeText(heard)];
  const known = FOREIGN.find((firmware) => firmware.matches(heard, hex, text));
  return (
    known &&
    new DeviceError(
      'WrongFirmware',
      `This device runs ${known.name}, which ${known.fault ?? 'gives no access to raw frames'}`,
      known,
    )
  );
}

/** Only an answer counts: a shell echoes the probe whole, checksum and all. */
export function recogniseSpinel(heard: Uint8Array): boolean {
  const decoder = framing.hdlc.decoder();
  let found = false;
  const check = (frame: Uint8Array): void => {
    const packet = attempt(() => spinel.decodePacket(frame));
    found ||= !(packet instanceof CodecError) && packet.command === spinel.COMMAND.valueIs;
  };
  decoder.feed(heard);
  drain(decoder, check, () => {});
  return found;
}

/** What a node says of itself, if `heard` holds that. */
export function recogniseNode(heard: Uint8Array): nodeLink.Context | undefined {
  const decoder = nodeLink.cable.decoder();
  let context: nodeLink.Context | undefined;
  const check = (frame: Uint8Array): void => {
    const message = nodeLink.messageIn(frame);
    if (message?.kind === 'context') context = message.context;
  };
  decoder.feed(heard);
  drain(decoder, check, () => {});
  return context;
}

/** Whether `heard` holds an OpenThread CLI's answer to `version`. */
export function recogniseBoard(heard: Uint8Array): boolean {
  const lines = new CliLines().feed(heard);
  const at = lines.findIndex((line) => VERSION.test(line));
  return at >= 0 && lines.includes('Done', at);
}

/** A shell's buffer may still hold a dataset that was written or read before its port was closed. */
export function withoutKeys(heard: Uint8Array): Uint8Array {
  const text = Array.from(heard, (byte) => String.fromCharCode(byte)).join('');
  // Before its prompt has come, only the length tells a piece of a key from an address in a boot log.
  const runs = showsShell(text) || /dataset|Done/.test(text) ? /[\da-f]{5,}/gi : /[\da-f]{9,}/gi;
  const masked = text.replace(runs, (digits) => '*'.repeat(digits.length));
  return Uint8Array.from(masked, (char) => char.charCodeAt(0));
}

/** Whether `heard` holds a status of Framedeck's own gateway. */
export function recogniseGatewayStatus(heard: Uint8Array): boolean {
  const decoder = framing.cobs.decoder();
  let found = false;
  decoder.feed(heard);
  drain(
    decoder,
    (packet) => (found ||= statusIn(packet) !== undefined),
    () => {},
  );
  return found;
}

/**
 * The framing in which `heard` holds commune frames. Noise at a wrong baud rate is full of zeros and may
 * pass for a frame, so this asks for the start of a message, and for nothing but frames after it.
 */
export function recogniseGateway(heard: Uint8Array): GatewayFraming | undefined {
  return (['cobs', 'slip', 'hex'] as const).find((name) => {
    const options = GATEWAY_FRAMINGS[name];
    const decoder = options.framing.decoder(name === 'cobs' ? options : {});
    let found = false;
    const check = (frame: Uint8Array): void => {
      found = commune.isLikelyFrame(frame) && (found || commune.decodeFrame(frame).frameCount > 0);
    };
    decoder.feed(heard);
    drain(decoder, check, () => (found = false));
    return found;
  });
}
