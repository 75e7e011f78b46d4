/** What people type and paste. */
import { complete } from '../../../src/lib/analysis/filter/completion.js';
import { FilterError, problemOf } from '../../../src/lib/analysis/filter/error.js';
import { Filter } from '../../../src/lib/analysis/filter/filter.js';
import * as hints from '../../../src/lib/analysis/keys/hint-text.js';
import { captureOf } from '../../../src/lib/analysis/store/records.js';
import { previewOf } from '../../../src/lib/analysis/views/views.js';
import { cbor, ipv6, nodeLink, parseHex, st, thread } from '../../../src/lib/codecs/index.js';
import { composeCommune, newCommuneDraft } from '../../../src/lib/compose/commune-draft.js';
import { parseDestination } from '../../../src/lib/compose/destination.js';
import { parseEventLines } from '../../../src/lib/compose/event-lines.js';
import { composeFramed } from '../../../src/lib/compose/framed-draft.js';
import {
  parseAddress,
  parseExtendedAddress,
  parseHexNumber,
  parseNumber,
} from '../../../src/lib/compose/input.js';
import { composeMac, newMacDraft, withType } from '../../../src/lib/compose/mac-draft.js';
import { parseNrf24Address } from '../../../src/lib/compose/nrf24-address.js';
import { composePacket, newPacketDraft } from '../../../src/lib/compose/packet-draft.js';
import { composeRaw } from '../../../src/lib/compose/raw-draft.js';
import { composeRedwire } from '../../../src/lib/compose/redwire-draft.js';
import { parseCommand } from '../../../src/lib/compose/resp-line.js';
import { newSecurityDraft } from '../../../src/lib/compose/security-draft.js';
import { planChanges } from '../../../src/lib/compose/setting-draft.js';
import { composeSt, newStDraft } from '../../../src/lib/compose/st-draft.js';
import { labelText, readLabel } from '../../../src/lib/nodes/label.js';
import { fillIn } from '../../../src/lib/nodes/provision/profile.js';
import { parseValue } from '../../../src/lib/nodes/provision/values.js';
import { formatSetupCode } from '../../../src/lib/nodes/setup-code.js';
import { THREAD_DATASET, THREAD_KEY } from '../../rig/captures.js';
import { bytes, text } from '../../rig/data.js';
import { NODE_ID } from '../../rig/link.js';
import { newNode } from '../../rig/workspace.js';
import * as seeds from '../seeds.js';
import { type Target, alone, check, checkInert, orRefused, reachWords } from '../target.js';

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Each parser gets every part. A paste can be far longer than any limit. */
const parsers = (valid: string[], ...all: ((typed: string) => unknown)[]): Target => ({
  seeds: () => alone(valid.map(text)),
  text: true,
  maxBytes: 200_000,
  run: (input) =>
    input.forEach((part) => all.forEach((parse) => orRefused(() => parse(decoder.decode(part))))),
});

/** A part is a field. A form reports its errors, and throws none. */
function form<Fields extends Record<string, string>>(
  valid: Fields,
  compose: (fields: Fields) => { errors: object }[],
): Target {
  return {
    seeds: () => [Object.values(valid).map(text)],
    text: true,
    quick: 50,
    run(input) {
      const fields = Object.fromEntries(
        Object.keys(valid).map((name, i) => [name, decoder.decode(input[i])]),
      );
      for (const { errors } of compose(fields as Fields)) Object.values(errors).forEach(reachWords);
    },
  };
}

const CAPTURE = captureOf(
  { protocol: 'wpan', frames: [...seeds.MAC_FRAMES.slice(0, 3), ...seeds.THREAD_FRAMES.slice(0, 2)] },
  'none',
  seeds.HINTS,
);
const FILTERS = [
  'wpan.src16 == 0x0001 && !(wpan.ack_request || wpan.frame_type == "Ack")',
  'wpan.seq_no in {1, 4..7} or not frame.len >= 20',
  'wpan.src64 == 11:22:33:44:55:66:77:88 and wpan.fcf & 0x20',
  'ipv6.dst == ff02::/16 and all udp.port != 5683',
  'frame[0:2,4-6,-1] contains 41:88 or data.data contains "a \\x72e\\"ad\\u00e9"',
  'frame.time_relative < 1.5e0 and wpan.src16 ne wpan.dst16',
  'wpan-tap.rss > -60.5 and any ipv6.src[:2] & ff:c0 == fe:80',
];

function filter(typed: string) {
  const read = Filter.read(typed);
  if (read instanceof FilterError) {
    const { message, before, marked, after, start, end } = problemOf(read, typed);
    check(start >= 0 && start <= end && end <= typed.length, 'The error points outside the filter');
    checkInert(message + before + marked + after, 'The error');
    reachWords(message);
  } else {
    for (let index = 0; index < CAPTURE.length; index++) read?.matches(CAPTURE, index);
  }
}

function completion(typed: string) {
  for (const caret of [typed.length, typed.length >> 1, typed.length >> 2]) {
    const { start, end, choices } = complete(typed, caret);
    check(
      start >= 0 && start <= caret && caret <= end && end <= typed.length,
      'The stretch is outside the filter',
    );
    reachWords(choices[0]?.label ?? '');
  }
}

const NODES = [
  { nodeId: NODE_ID, alias: 3, name: 'Valve', communeId: 66, radio: nodeLink.newNodePlace(NODE_ID) },
];
const { settings } = newNode().design;
const CODE = bytes(THREAD_KEY);

export const TYPED: Record<string, Target> = {
  filter: { ...parsers(FILTERS, filter), quick: 300 },
  completion: parsers(FILTERS, completion),
  hex: parsers(
    [
      '41 88:01-cdab',
      'uint8_t frame[3] = { 0x41, 0x88, /* n */ 0x1 }; // a frame',
      "b'\\x41\\x88'",
      '0000  41 88 01 cd ab 02 00 01  00 61 20 72 65 61 64 69   A.......\n0010  6e 67   ng',
      '00000000: 4188 01cd  A...',
    ],
    parseHex,
  ),
  key: parsers(
    [
      `networkkey ${THREAD_KEY}\nDone`,
      '"network_key": [1, 3, 5, 7, 9, 11, 13, 15, 0, 2, 4, 6, 8, 10, 12, 13],',
      'ABEiM0RVZneImaq7zN3u/w==',
      '"ZigBeeAlliance09"',
      `> dataset active -x\n${THREAD_DATASET}\nDone`,
      `Channel: 15\nMesh Local Prefix: fdde:ad00:beef:0::/64\nNetwork Key: ${THREAD_KEY}\nNetwork Name: sim\nPAN ID: 0x1234`,
    ],
    hints.parseKey,
    (typed) => thread.checkDataset(thread.parseDataset(typed)),
  ),
  address: parsers(
    [
      'fe80::ff:fe00:1%wpan0',
      '[::ffff:10.0.0.1]',
      '0=fd00::/64',
      '0x1234/5c01=c2:28:12:d8:1c:df:9f:2c',
      '0xfd01',
      '17',
      '#3',
      'commune:66',
      'Valve',
      '1Node',
      NODE_ID,
      'wpan:15/fd01/0001/unknown',
    ],
    ipv6.parseAddress,
    ipv6.parsePrefix,
    hints.parseContext,
    hints.parseAddressPair,
    hints.parseKeySequence,
    parseAddress,
    parseExtendedAddress,
    parseNrf24Address,
    nodeLink.radioPlaceOf,
    st.pathLevel,
    (typed) => parseNumber(typed, -5, 0xffff),
    (typed) => parseHexNumber(typed, 4),
    (typed) => parseDestination(typed, NODES),
  ),
  json: parsers(
    [
      '{"led": true, "n": [1, -2, 20.0, 1.5e3, 18446744073709551615], "s": "\\u00e9\\n"}',
      '{"a":{}}\r\n[null]',
    ],
    (typed) => cbor.encode(cbor.fromJson(typed)),
    (typed) => composeFramed({ format: 'json', text: typed }, 'commune'),
    parseEventLines,
  ),
  'resp-command': parsers(["SET k \"a\\x41\\n\" 'it\\'s'"], parseCommand),
  label: parsers(
    [labelText(NODE_ID, CODE), `]Q1${labelText(NODE_ID, CODE).replaceAll(':', 'Ö')}`, formatSetupCode(CODE)],
    readLabel,
  ),
  setting: parsers(
    ['Valve {n+100:3} {id:4}', 'on', '15 s', '0x1234', '30,00', THREAD_KEY],
    (typed) => fillIn(typed, { n: 1, nodeId: NODE_ID }),
    (typed) => settings.map((setting) => parseValue(setting, typed)),
    (typed) =>
      planChanges(
        { settings, values: settings.map(() => CODE) },
        new Map(settings.map(({ key }) => [key, typed])),
      ),
  ),
  'mac-form': form(
    {
      sequence: '1',
      dstPan: '0xfd01',
      dst: '#3',
      srcPan: '',
      src: '0x00fd',
      beaconOrder: '15',
      headerIes: '1a: 0102',
      payloadIes: '1: 011c00',
      payload: 'hello',
      securedSrc: '',
      keySequence: '0',
      keyIndex: '1',
      keySource: '01020304',
    },
    (fields) =>
      (['data', 'beacon', 'command'] as const).flatMap((type) =>
        (['none', 1] as const).map((key) => {
          const security = { ...newSecurityDraft(), ...fields, key, keyIdMode: 2, thread: type === 'beacon' };
          const composed = composeMac(
            { ...withType(newMacDraft(), type), ...fields, version: 2015, security },
            NODES,
            [1],
          );
          if (composed.frames && key === 'none') previewOf({ protocol: 'wpan', frames: composed.frames });
          return composed;
        }),
      ),
  ),
  'packet-form': form(
    {
      to: 'fd00::1',
      port: '7',
      sourcePort: '61616',
      payload: 'hello',
      size: '16',
      waitMs: '1000',
      hopLimit: '64',
      nextHop: 'Valve',
      channel: '15',
      pan: '0xfd01',
      source: '0x0001',
      from: 'fd00::2',
    },
    (fields) =>
      (['udp', 'ping'] as const).map((kind) =>
        composePacket(kind, { ...newPacketDraft(), ...fields }, NODES),
      ),
  ),
  'other-forms': form(
    {
      txId: '0',
      rxId: 'Valve',
      body: '{"led": true}',
      hex: '0200097928',
      correlationId: '7',
      streamId: '1',
      payload: '00ff',
      address: '#3',
      path: '/etc',
      depth: '3',
      sessionId: THREAD_KEY,
      signature: '',
    },
    (fields) => [
      composeCommune({ ...newCommuneDraft(), ...fields }, NODES),
      composeRaw({ ...fields, protocol: 'wpan', keepFcs: false }),
      composeRaw({ ...fields, protocol: 'commune', keepFcs: false }),
      composeRedwire({
        ...fields,
        role: 'reply',
        kind: 2,
        moreFrames: false,
        compress: false,
        format: 'hex',
      }),
      composeSt({ ...newStDraft(), ...fields, verb: st.VERB.SCAN }),
    ],
  ),
};
