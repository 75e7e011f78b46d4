/** Wireshark as the judge of which frames a filter selects. */
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { hintsFrom } from '../../src/cli/hints.js';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import { capture as files } from '../../src/lib/codecs/index.js';
import { THREAD_CAPTURE as THREAD, THREAD_KEY, publicCapture } from '../rig/captures.js';
import { joined } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';
import { SHARED } from '../rig/programs.js';
import { MAC_ALONE, macKey, tsharkSelections, zigbeeKey } from '../rig/tshark.js';

const FILTERS = String.raw`
  wpan
  wpan-tap or zep
  wpan.cmd
  !wpan.dst16
  wpan.frame_type == "Ack"
  wpan.frame_type == Data && wpan.security == true
  wpan.dst16 != 0xffff
  not wpan.dst16 eq 0xffff
  wpan.seq_no >= 0100 and wpan.seq_no lt 0x80
  wpan.seq_no in {1, 10..20, 0xf0 .. 0xff}
  wpan.src16 not in {0, 1}
  wpan.cmd or wpan.security == 1 and wpan.ack_request == 0
  (wpan.cmd or wpan.security == 1) and wpan.ack_request == 0
  wpan.src16 > wpan.dst16
  wpan.src_addr_mode == 3 and wpan.src64 == c2:a8:57:63:22:49:4e:89
  wpan.dst_addr_mode == 3 and wpan.dst64 > 80:00:00:00:00:00:00:00
  wpan.header_ie.id == 0x7e
  wpan.header_ie.id != 0x7e
  wpan.header_ie.id === 0x2a
  wpan.header_ie.id !== 0x2a
  all wpan.header_ie.length > 0
  wpan.fcf & 0x20
  wpan.fcf & 7 == 1
  wpan.mic[0] >= 80
  wpan-tap.rss > -60.5
  frame.len in {5, 60..70}
  frame contains ff:ff
  frame contains "ML"
  wpan contains "\x34\x12"
  frame[0] == 41
  frame[-2:] > 80:00
  frame[1-2,0] contains 88
  frame[100]
  wpan[0:2] & 20:00`
  .trim()
  .split(/\n\s*/);

function expectAgreement(records: files.CaptureRecord[], filters: string[], given = {}, options = MAC_ALONE) {
  const capture = new DissectionPass({ hints: hintsFrom(given) });
  for (const record of records) capture.append(record);
  // Two decoders may give up on a damaged frame at different bytes.
  const sound = records.map((_, index) => index).filter((index) => !capture.isDamaged(index));
  const file = joined([...files.encodePcapng(records)]);
  const selections = tsharkSelections(file, filters, options);
  for (const [place, text] of filters.entries()) {
    const filter = new Filter(text);
    const theirs = selections[place];
    const differing = sound.filter((index) => filter.matches(capture, index) !== theirs.has(index + 1));
    expect
      .soft(
        differing.slice(0, 9).map((index) => index + 1),
        text,
      )
      .toEqual([]);
    expect.soft(theirs.size, `${text} selects some frames`).toBeGreaterThan(0);
  }
}

const recordsOf = (path: string) => files.decodeFile(readFileSync(path)).records;

describeWith(['tshark'], 'a filter selects the same frames as tshark', () => {
  // Not on the joined file, whose frames lie further apart than tshark's 32 bits of seconds.
  test('by time', () =>
    expectAgreement(recordsOf(THREAD), ['frame.time_relative > 1.5', 'frame.time_delta <= 0.001']));

  test('in the layers of a decrypted Thread network', () => {
    const filters = [
      'ipv6.src == fe80::/10 and ipv6.dst != ff02::1',
      'ipv6.addr == fdde:ad00:beef::ff:fe00:5c01',
      'udp.port in {19788, 61631} and not mle.cmd == "Advertisement"',
      'coap.code == 2 || icmpv6.type == 129',
      '6lowpan.frag.size > 600 && !ipv6',
      'udp contains "as"',
      'wpan.addr16 == 0x7400 and wpan.src64 == c2:a8:57:63:22:49:4e:89',
      'wpan.ack_to and wpan.ack_to < 100',
    ];
    const options = [
      ...macKey(THREAD_KEY, 1, 'Thread hash'),
      '-o',
      '6lowpan.context0:fdde:ad00:beef::/64',
      '-d',
      'udp.port==61631,coap',
      '-o',
      'wpan.802154_ack_tracking:TRUE',
    ];
    expectAgreement(
      recordsOf(THREAD),
      filters,
      { key: [THREAD_KEY], context: ['0=fdde:ad00:beef::/64'] },
      options,
    );
  });

  test('with the FCS in the frame, and in no protocol', () => {
    expectAgreement(recordsOf(THREAD), [
      'frame contains 2c:cf and not wpan contains 2c:cf',
      'wpan[-2:] == 8a:d7',
    ]);
  });
});

describeWith(['tshark', '../shared'], 'a filter selects the same frames as tshark', () => {
  test('in a decrypted Zigbee network', () => {
    const key = '4e483c5d6f682656704e244b5c535144';
    const filters = [
      'zbee_nwk.addr == 0x6a6a and zbee_aps.type == 0',
      'zbee_beacon or zbee_nwk.cmd.id in {1..8}',
    ];
    expectAgreement(
      recordsOf(publicCapture('zigbee-over-ethertype.pcap')),
      filters,
      { key: [key] },
      zigbeeKey(key),
    );
  });

  test('in a Thread network and the public captures', () => {
    const folder = join(SHARED, 'captures', 'public');
    const paths = readdirSync(folder)
      .filter((name) => name.includes('.pcap'))
      .map((name) => join(folder, name));
    // As one file, since tshark takes longer to start than to read them.
    expectAgreement(
      [THREAD, ...paths].flatMap((path) => recordsOf(path).slice(0, 2000)),
      FILTERS,
    );
  }, 300_000);
});
