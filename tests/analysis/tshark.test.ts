/** Wireshark as the judge of what is read, and of what is saved. */
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { liveRecord, liveSource } from '../../src/lib/analysis/store/records.js';
import { toPcapng } from '../../src/lib/analysis/views/save.js';
import { FieldValues } from '../../src/lib/analysis/views/values.js';
import { capture as files, wpan } from '../../src/lib/codecs/index.js';
import { columns } from '../rig/captures.js';
import { bytes, dataPath, hex, joined, vectors } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';
import { SHARED } from '../rig/programs.js';
import { MAC_ALONE, tshark } from '../rig/tshark.js';

const MAC_FIELDS =
  `fcf frame_type version security pending ack_request pan_id_compression seqno_suppression ie_present
  dst_addr_mode src_addr_mode seq_no dst_pan dst16 dst64 src_pan src16 src64 fcs fcs32 fcs_ok rssi correlation
  aux_sec.security_control_field aux_sec.sec_level aux_sec.key_id_mode aux_sec.frame_counter aux_sec.key_index aux_sec.key_source mic
  header_ie.id header_ie.length header_ie.time_correction.value nack header_ie.csl.phase header_ie.csl.period
  payload_ie.id payload_ie.length mlme.ie.id mlme.ie.length tsch.asn tsch.join_metric tsch.slotframe_size tsch.link_options
  beacon_order superframe_order cap battery_ext bcn_coord assoc_permit gts.count gts.permit gts.address pending16 pending64
  cmd cinfo.device_type cinfo.alloc_addr asoc.addr assoc.status disassoc.reason realign.pan realign.addr realign.channel gtsreq.length`
    .split(/\s+/)
    .map((name) => `wpan.${name}`);
const OUTER_FIELDS = [
  'frame.len',
  'frame.cap_len',
  'wpan-tap.rss',
  'wpan-tap.lqi',
  'wpan-tap.ch_num',
  'wpan-tap.asn',
  'zep.channel_id',
];
const FOOTER_OPTIONS = { fcs16: 'ITU-T CRC-16', fcs32: 'ITU-T CRC-32', cc24xx: 'TI CC24xx metadata' };

function load(file: Uint8Array, footer?: wpan.FooterKind) {
  const capture = new DissectionPass({ layout: footer && { footer, lengthByte: false } });
  const { records, problems } = files.decodeFile(file);
  expect(problems).toEqual([]);
  for (const record of records) capture.append(record);
  return capture;
}

const isBrokenMac = (capture: DissectionPass, index: number) =>
  capture.isDamaged(index) &&
  ['wpan', 'capture'].includes(capture.dissect(index, new FieldValues()).problem!.protocol);
const brokenIn = (capture: DissectionPass) =>
  Array.from({ length: capture.length }).filter((_, index) => isBrokenMac(capture, index)).length;

const readByTshark = (file: Uint8Array, fields: string[], footer: wpan.FooterKind) =>
  tshark(file, fields, ['-o', `wpan.fcs_format:${FOOTER_OPTIONS[footer]}`, ...MAC_ALONE]);

/** Compares every frame that is not damaged, and returns how many are. */
function expectAgreement(capture: DissectionPass, theirs: string[][], fields: string[], file = '') {
  const rows = columns(capture, ...fields);
  const differences: string[] = [];
  expect(capture.length).toBe(theirs.length);
  for (const [index, values] of theirs.entries()) {
    if (isBrokenMac(capture, index)) continue;
    const ours = rows[index];
    for (const [i, name] of fields.entries()) {
      // tshark also gives the extended address that it has learnt for a short one.
      const learnt =
        /64$/.test(name) &&
        ours[fields.indexOf(name.replace('64', '16'))] !== '' &&
        !name.includes('pending');
      // MLE has such a header too, which tshark reads only with the layers below it.
      const ofMle = name.includes('aux_sec') && ours[fields.indexOf('wpan.security')] === '0';
      if (ours[i] !== values[i] && !learnt && !ofMle) {
        differences.push(`frame ${index + 1} ${name}: "${ours[i]}", tshark "${values[i]}"`);
      }
    }
  }
  expect(differences.slice(0, 10), file).toEqual([]);
  return brokenIn(capture);
}

function expectRoundTrips(capture: DissectionPass) {
  for (let index = 0; index < capture.length; index++) {
    const { record, start, end, footer } = capture.locate(index);
    const wire = record.bytes.subarray(start, end);
    if (!isBrokenMac(capture, index)) {
      expect(hex(wpan.encodeFrame(wpan.decodeFrame(wire, { footer, keepSecured: true })))).toBe(hex(wire));
    }
  }
}

const loadPath = (path: string) =>
  load(new Uint8Array(readFileSync(path)), basename(path).startsWith('cc24xx') ? 'cc24xx' : 'fcs16');

function checkFile(path: string, damaged: number) {
  const capture = loadPath(path);
  // tshark keeps a fraction of more than a second as it is, and prints no valid time for it.
  const time =
    basename(path) === 'zigbee-green-power.pcap'
      ? []
      : ['frame.time_epoch', 'frame.time_relative', 'frame.time_delta'];
  const fields = [...MAC_FIELDS, ...OUTER_FIELDS, ...time];
  const theirs = readByTshark(readFileSync(path), fields, capture.layout.footer);
  expect(expectAgreement(capture, theirs, fields)).toBe(damaged);
  expectRoundTrips(capture);
}

/** pcapng files may stand one after another, so one start of tshark reads all that have the same footer. */
function checkSaved(paths: string[]) {
  const unchanged = [...MAC_FIELDS.filter((name) => !/rssi|correlation/.test(name)), 'frame.time_epoch'];
  const all = paths.map((path) => {
    const capture = loadPath(path);
    return { name: basename(path), capture, saved: joined([...toPcapng(capture)]) };
  });
  for (const footer of new Set(all.map(({ capture }) => capture.layout.footer))) {
    const group = all.filter(({ capture }) => capture.layout.footer === footer);
    const theirs = readByTshark(joined(group.map(({ saved }) => saved)), unchanged, footer);
    for (const { name, capture, saved } of group) {
      expectAgreement(capture, theirs.splice(0, capture.length), unchanged, name);
      expect(brokenIn(load(saved)), name).toBe(DAMAGED[name] ?? 0);
    }
    expect(theirs).toEqual([]);
  }
}

const PUBLIC = join(SHARED, 'captures', 'public');
/** As the captures' own notes and tshark's warnings have it. All frames of the other files are sound. */
const DAMAGED = {
  'association-length-prefixed.pcap.gz': 13,
  'handmade-mac-commands.pcap': 3,
  'wisun-missing-ht1.pcapng': 1,
  'zigbee-over-ethertype.pcap': 6,
};

describeWith(['tshark', '../shared'], 'public captures read and save as tshark reads them', () => {
  const names = existsSync(PUBLIC) ? readdirSync(PUBLIC).filter((name) => name.includes('.pcap')) : ['any'];
  test.each(names)('%s', (name) => checkFile(join(PUBLIC, name), DAMAGED[name] ?? 0));
  test('all of them, once saved', () => checkSaved(names.map((name) => join(PUBLIC, name))));
});

describeWith(['tshark'], 'tshark agrees', () => {
  test('on a recorded Thread network', () => checkFile(dataPath('openthread-sim.pcap'), 0));
  test('on that network, once saved', () => checkSaved([dataPath('openthread-sim.pcap')]));

  test.each(['fcs16', 'fcs32'] as const)('on kinds of frame that no capture has, with %s', (kind) => {
    const wires = [
      'a5 07 3412 7856 aa',
      '2d85 cdab 3412 820e 0500',
      '0222 05 020f 9c8f',
      '40eb cdab ffff 010000000048deac 003f 1a88 061a0e0000000000 011c00 01c800 0a1b0100650001000000000f',
      '0090 05 3412 0100 5acf 81 01 7856 a3 11 0201 0807060504030201 ee',
      '2380 01 3412 0100 09 35',
      '63c8 01 3412 0000 0102030405060708 03 02',
      '49a8 01 3412 0100 0200 15 07000000 0a0b0c0d 03 eeee aabbccdd',
      '41aa 01 3412 0100 0200 040d 0500 350c 803f 68',
      ...vectors('ieee802154-security.json').map(({ securedFrame }) => securedFrame),
    ];
    const records = wires.map((wire) => {
      const frame = wpan.encodeFrame({
        ...wpan.decodeFrame(bytes(wire), { keepSecured: true }),
        footer: { kind },
      });
      return {
        source: { linkType: 195 },
        seconds: 0,
        nanoseconds: 0,
        bytes: frame,
        originalLength: frame.length,
      };
    });
    const file = files.encodePcap(195, records);
    expect(expectAgreement(load(file, kind), readByTshark(file, MAC_FIELDS, kind), MAC_FIELDS)).toBe(0);
  });

  test('with what a live capture saves', () => {
    const capture = new DissectionPass();
    const message = bytes('00010000000100001845'.padEnd(64, '0'));
    const heard = {
      bytes: bytes('02006ae479'),
      footer: 'fcs16',
      channel: 20,
      rssiDbm: -67,
      lqi: 132,
    } as const;
    capture.append(
      liveRecord(liveSource('wpan', 'Radio'), { ...heard, timeMs: 1_797_000_000_123.456, direction: 'in' }),
    );
    capture.append(
      liveRecord(liveSource('commune', 'Gateway'), {
        bytes: message,
        timeMs: 1_797_000_001_000,
        direction: 'out',
      }),
    );
    const fields = [
      'frame.time_epoch',
      'frame.interface_name',
      'frame.packet_flags_direction',
      'wpan-tap.ch_num',
      'wpan-tap.rss',
      'wpan-tap.lqi',
      'wpan.fcs_ok',
      'exported_pdu.prot_name',
      'exported_pdu.exported_pdu',
      '_ws.malformed',
    ];
    expect(tshark(joined([...toPcapng(capture)]), fields)).toEqual([
      ['1797000000.123456000', 'Radio', '0x00000001', '20', '-67', '132', '1', '', '', ''],
      ['1797000001.000000000', 'Gateway', '0x00000002', '', '', '', '', 'commune', hex(message), ''],
    ]);
  });
});
