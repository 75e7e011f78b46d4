/** Wireshark as the judge of the layers above the MAC header, with the keys and contexts that come with each capture. */
import { existsSync, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { THREAD_CAPTURE, THREAD_KEY, column, columns, publicCapture, readCapture } from '../rig/captures.js';
import { describeWith } from '../rig/needs.js';
import { macKey, tshark, zigbeeKey } from '../rig/tshark.js';

const FIELDS = Object.entries({
  wpan: `src16 src64 dst16 dst64 seq_no cmd asoc.addr payload_ie.id payload_ie.length mpx.transfer_type mpx.multiplex_id
    aux_sec.frame_counter`,
  '6lowpan': `pattern iphc.tf iphc.nh iphc.hlim iphc.cid iphc.sac iphc.sam iphc.m iphc.dac iphc.dam iphc.sci iphc.dci
    nhc.ext.eid nhc.ext.length nhc.udp.ports hc1.encoding frag.size frag.tag frag.offset reassembled.length rfrag.tag
    rfrag.sequence rfrag.size rfrag.datagram_size rfrag.offset rfrag.ack_bitmask mesh.hops mesh.hops8 mesh.orig16
    mesh.dest16 bcast.seqnum`,
  ipv6: `src dst addr tclass flow plen nxt hlim hopopts.nxt hopopts.len opt.type opt.length opt.rpl.instance_id
    opt.rpl.sender_rank routing.type routing.segleft`,
  udp: 'srcport dstport port length checksum',
  icmpv6: `type code checksum checksum.status echo.identifier echo.sequence_number nd.ns.target_address
    nd.na.target_address nd.ra.router_lifetime opt.type opt.length opt.prefix opt.aro.eui64 opt.6co.context_prefix
    rpl.dio.instance rpl.dio.rank rpl.dio.dagid rpl.dao.sequence rpl.daoack.sequence rpl.opt.type rpl.opt.length
    rpl.opt.target.prefix rpl.opt.prefix rpl.opt.transit.parent`,
  coap: 'type code mid token opt.uri_path payload_length',
  mle: `sec_suite cmd tlv.type tlv.len tlv.source_addr tlv.addr16 tlv.challenge tlv.timeout tlv.ll_frm_cntr
    tlv.leader_data.partition_id tlv.version`,
  zbee_beacon: 'protocol profile version router depth end_dev ext_panid tx_offset update_id',
  zbee_nwk: 'fcf frame_type proto_version security dst src radius seqno dst64 src64 relay.count relay cmd.id',
  zbee: 'sec.key_id sec.counter sec.src64 sec.key_seqno sec.mic',
  zbee_aps:
    'type delivery security dst group cluster zdp_cluster profile src counter cmd.id cmd.key_type cmd.key',
}).flatMap(([layer, names]) => names.split(/\s+/).map((name) => `${layer}.${name}`));

const WISUN_KEY = '242f63dc22a07b4c0af4563c637a2750';
const ANNEX_C_KEY = 'c0c1c2c3c4c5c6c7c8c9cacbcccdcecf';
const zigbee = (key: string) => ({ key: [key], theirs: zigbeeKey(key) });

const GIVEN = {
  'openthread-sim.pcap': {
    key: [THREAD_KEY],
    context: ['0=fdde:ad00:beef::/64'],
    theirs: [...macKey(THREAD_KEY, 1, 'Thread hash'), '-d', 'udp.port==61631,coap'],
  },
  'wisun-join-secured.pcapng': { key: [WISUN_KEY], theirs: macKey(WISUN_KEY, 1) },
  'daintree-annex-c.dcf': { key: [ANNEX_C_KEY], theirs: macKey(ANNEX_C_KEY, 0) },
  'contiki-rpl-collect.pcap': { context: ['0=aaaa::/64'] },
  'cc24xx-metadata-ping.pcap': { theirs: ['-o', 'wpan.fcs_format:TI CC24xx metadata'] },
  'zigbee-green-power.pcap': zigbee('5a6967426565416c6c69616e63653039'),
  'zigbee-over-ethertype.pcap': zigbee('4e483c5d6f682656704e244b5c535144'),
  'handmade-zigbee-nwk.pcap': zigbee('11111111111111111111111111111111'),
};

/** Where tshark is the one that is wrong: the reason, the fields, and in how many frames. */
const TSHARK_IS_WRONG: Record<string, [reason: string, fields: RegExp, frames: number][]> = {
  'tap-tsch-rfrag.pcapng': [
    ['It takes zeros for the unknown context, and then calls the checksum bad', /icmpv6.checksum.status/, 3],
  ],
  'zep-6lowpan-hc1.pcap.gz': [
    [
      'It joins fragments that overlap, which RFC 4944 says to discard',
      /^Incomplete (ipv6|udp|6lowpan.reassembled)/,
      50,
    ],
  ],
  'zigbee-over-ethertype.pcap': [
    ['It trusts the header of a frame whose FCS is wrong', /^BadFcs wpan.(seq_no|src64)/, 6],
  ],
};

async function compare(path: string) {
  const name = basename(path);
  const { theirs: options = [], ...given } = GIVEN[name] ?? {};
  const contexts = (given.context ?? []).flatMap((context) => [
    '-o',
    `6lowpan.context${context.replace('=', ':')}`,
  ]);
  const theirs = tshark(path, FIELDS, [...options, ...contexts]);
  const capture = await readCapture(path, given);
  const [ours, errors] = [columns(capture, ...FIELDS), column(capture, 'frame.error')];
  expect(ours.length).toBe(theirs.length);

  const exceptions = TSHARK_IS_WRONG[name] ?? [];
  const excused = exceptions.map(() => new Set());
  const differences = new Map<string, string[]>();
  for (const [index, values] of theirs.entries()) {
    for (const [i, field] of FIELDS.entries()) {
      if (ours[index][i] === values[i]) continue;
      const exception = exceptions.findIndex(([, fields]) => fields.test(`${errors[index]} ${field}`));
      if (exception >= 0) excused[exception].add(index);
      else {
        differences.set(field, [
          ...(differences.get(field) ?? []),
          `${index + 1} ${errors[index]}: "${ours[index][i]}", tshark "${values[i]}"`,
        ]);
      }
    }
  }
  expect([...differences].map(([field, all]) => `${field} in ${all.length} frames, first ${all[0]}`)).toEqual(
    [],
  );
  expect(excused.map(({ size }) => size)).toEqual(exceptions.map(([, , frames]) => frames));
}

describeWith(['tshark'], 'every layer equals tshark’s', () => {
  test('in a recorded Thread network', () => compare(THREAD_CAPTURE));
});

describeWith(['tshark', '../shared'], 'every layer equals tshark’s in the public capture', () => {
  const names = existsSync(publicCapture('')) ? readdirSync(publicCapture('')) : ['any'];
  // tshark cannot open the one, and misreads all of the other. They are compared in files.test.ts.
  test.each(names.filter((name) => !/README|psd|length-prefixed/.test(name)))('%s', (name) =>
    compare(publicCapture(name)),
  );
});
