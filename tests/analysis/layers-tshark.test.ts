/** Wireshark as the judge of the layers above the MAC header, with the keys and contexts that come with each capture. */
import { existsSync, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import {
  LAB_KEY,
  THREAD_CAPTURE,
  THREAD_KEY,
  ZIGBEE_LINK_KEY,
  columns,
  fieldCapture,
  pcapOf,
  publicCapture,
  readCapture,
  threadCapture,
} from '../rig/captures.js';
import { bytes, joined, text } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';
import { macKey, tshark, zigbeeKey } from '../rig/tshark.js';

const FIELDS = Object.entries({
  frame: 'protocols',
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
  thread_bcn: 'protocol version joining network_name epid',
  zbee_beacon: 'protocol profile version router depth end_dev ext_panid tx_offset update_id',
  zbee_nwk: 'fcf frame_type proto_version security dst src radius seqno dst64 src64 relay.count relay cmd.id',
  zbee: 'sec.key_id sec.counter sec.src64 sec.key_seqno sec.mic',
  zbee_aps:
    'type delivery security dst group cluster zdp_cluster profile src counter cmd.id cmd.key_type cmd.key',
}).flatMap(([layer, names]) => names.split(/\s+/).map((name) => `${layer}.${name}`));

const WISUN_KEY = '242f63dc22a07b4c0af4563c637a2750';
const ANNEX_C_KEY = 'c0c1c2c3c4c5c6c7c8c9cacbcccdcecf';
const zigbee = (...key: string[]) => ({ key, theirs: key.flatMap(zigbeeKey) });

const THREAD = {
  key: [THREAD_KEY],
  context: ['0=fdde:ad00:beef::/64'],
  theirs: [...macKey(THREAD_KEY, 1, 'Thread hash'), '-d', 'udp.port==61631,coap'],
};

const GIVEN = {
  'openthread-sim.pcap': THREAD,
  'services.pcapng': { ...THREAD, context: [...THREAD.context, '1=fd00:db8::/64'] },
  // A device sends the second key, but tshark would use it only from there on.
  'silabs-rejoin.pcapng': zigbee(ZIGBEE_LINK_KEY, '6e3103fe402bb39077b2a1b58f63ee35'),
  'lab-sensor-join.pcapng': zigbee(ZIGBEE_LINK_KEY, LAB_KEY),
  'wisun-join-secured.pcapng': { key: [WISUN_KEY], theirs: macKey(WISUN_KEY, 1) },
  'daintree-annex-c.dcf': { key: [ANNEX_C_KEY], theirs: macKey(ANNEX_C_KEY, 0) },
  'contiki-rpl-collect.pcap': { context: ['0=aaaa::/64'] },
  'cc24xx-metadata-ping.pcap': { theirs: ['-o', 'wpan.fcs_format:TI CC24xx metadata'] },
  'zigbee-green-power.pcap': zigbee(ZIGBEE_LINK_KEY),
  'zigbee-over-ethertype.pcap': zigbee('4e483c5d6f682656704e244b5c535144'),
  'handmade-zigbee-nwk.pcap': zigbee('11111111111111111111111111111111'),
};

/** Where tshark and we differ: the reason, the error with the fields, and in how many frames. "It" is tshark. */
const DIFFERENCES: Record<string, [reason: string, fields: RegExp, frames: number][]> = {
  'tap-tsch-rfrag.pcapng': [
    ['It takes zeros for the unknown context, and then calls the checksum bad', /icmpv6.checksum.status/, 3],
  ],
  'zep-6lowpan-hc1.pcap.gz': [
    [
      'It joins fragments that overlap, which RFC 4944 says to discard',
      /^Incomplete (ipv6|udp|6lowpan.reassembled|frame.protocols)/,
      50,
    ],
  ],
  'zigbee-over-ethertype.pcap': [
    ['It trusts the header of a frame whose FCS is wrong', /^BadFcs wpan.(seq_no|src64)/, 6],
  ],
  'silabs-rejoin.pcapng': [
    ['We read the type of a key only in Transport Key', /^ zbee_aps.cmd.key_type/, 6],
    [
      'It reads on after a frame control that cannot be',
      /^(UnsupportedType|ReservedVersion|BadPanCompression) wpan.seq_no/,
      4,
    ],
    ['It passes over the bytes after a Data Request, which we show as data', /^ frame.protocols/, 1],
  ],
  'lab-sensor-join.pcapng': [
    ['It reads on after a frame control that cannot be', /^ReservedAddressMode wpan.seq_no/, 1],
    ['It trusts a frame whose FCS is wrong', /^BadFcs (wpan|zbee_beacon|frame.protocols)/, 6],
    ['It takes the first byte of a closed command of 2003 for its id', /^ wpan.cmd/, 2],
    [
      'It leaves out the sequence number for a bit that is reserved before 2015',
      /^ wpan.(seq_no|src16|dst16)/,
      1,
    ],
  ],
};

/** The layers that tshark has and we lack. Their bytes are `data` to us. */
const LACKING = ['zbee_zcl', 'zbee_zdp', 'zbee_nwk_gp', 'dns', 'dhcpv6'];
/** These we lack too, but their bytes are a field of the layer around them: an MLE TLV, or an MPX IE. */
const LACKING_IN_FIELDS = ['thread_nwd', 'thread_meshcop', 'eapol'];

/** What we should have in `frame.protocols`, given tshark's. `unread` says that the last payload is closed, or has a bad FCS. */
function protocolsAfter(theirs: string, unread: boolean, name: string) {
  const from = (layers: string[]) => new RegExp(`:(${layers.join('|')})(:.*)?$`);
  // tshark has `data` for bytes that are a field to us: a payload that cannot be read, or an IE of Wi-SUN that it does not know.
  const whole =
    unread || (name === 'wisun-join-secured.pcapng' && theirs === 'wpan:data')
      ? theirs.replace(/:data$/, '')
      : theirs;
  return (
    whole
      // So too for the options of a compressed extension header, before it has expanded them, and for CoAP's payload.
      .replace(/:6lowpan:data(?=:)/, ':6lowpan')
      .replace(/:coap:data$/, ':coap')
      .replace(from(LACKING), ':data')
      .replace(from(LACKING_IN_FIELDS), '')
  );
}

async function compare(file: string | Uint8Array) {
  const name = typeof file === 'string' ? basename(file) : '';
  const { theirs: options = [], ...given } = GIVEN[name] ?? {};
  const contexts = (given.context ?? []).flatMap((context) => [
    '-o',
    `6lowpan.context${context.replace('=', ':')}`,
  ]);
  const theirs = tshark(file, FIELDS, [...options, ...contexts]);
  const capture = await readCapture(file, given);
  const ours = columns(capture, ...FIELDS, 'decryption.state', 'frame.error');
  expect(ours.length).toBe(theirs.length);

  const exceptions = DIFFERENCES[name] ?? [];
  const excused = exceptions.map(() => new Set());
  const differences = new Map<string, string[]>();
  for (const [index, values] of theirs.entries()) {
    const [states, error] = ours[index].slice(-2);
    const place = FIELDS.indexOf('frame.protocols');
    values[place] = protocolsAfter(values[place], error === 'BadFcs' || /no-key|unknown/.test(states), name);
    for (const [i, field] of FIELDS.entries()) {
      if (ours[index][i] === values[i]) continue;
      const exception = exceptions.findIndex(([, fields]) => fields.test(`${error} ${field}`));
      if (exception >= 0) excused[exception].add(index);
      else {
        differences.set(field, [
          ...(differences.get(field) ?? []),
          `${index + 1} ${error}: "${ours[index][i]}", tshark "${values[i]}"`,
        ]);
      }
    }
  }
  expect([...differences].map(([field, all]) => `${field} in ${all.length} frames, first ${all[0]}`)).toEqual(
    [],
  );
  expect(excused.map(({ size }) => size)).toEqual(exceptions.map(([, , frames]) => frames));
  return capture;
}

describeWith(['tshark'], 'every layer equals tshark’s', () => {
  test('in a recorded Thread network', () => compare(THREAD_CAPTURE));

  test('in Thread beacons', async () => {
    const beacon = (flags: string, name: string) =>
      joined([
        bytes(`00c0 01 3412 0807060504030201 ff0f 0000 03 ${flags}`),
        text(name.padEnd(16, '\0')),
        bytes('dead00beef01cafe'),
      ]);
    const capture = await compare(pcapOf([beacon('21', 'home'), beacon('18', 'sixteen-letters!')]));
    expect(columns(capture, 'thread_bcn.network_name').flat()).toEqual(['home', 'sixteen-letters!']);
  });
});

describeWith(['tshark', '../shared'], 'every layer equals tshark’s in the public capture', () => {
  const names = existsSync(publicCapture('')) ? readdirSync(publicCapture('')) : ['any'];
  // tshark cannot open the one, and misreads all of the other. They are compared in files.test.ts.
  test.each(names.filter((name) => !/README|psd|length-prefixed/.test(name)))('%s', (name) =>
    compare(publicCapture(name)),
  );
});

describeWith(['tshark', '../shared'], 'every layer equals tshark’s', () => {
  test('in Thread’s services, where fragments are forwarded under a mesh header', async () => {
    const capture = await compare(threadCapture('services.pcapng'));
    const filter = new Filter('udp');
    expect(
      Array.from({ length: capture.length }).filter((_, index) => filter.matches(capture, index)),
    ).toHaveLength(70);
  });

  test.each(['silabs-rejoin.pcapng', 'lab-sensor-join.pcapng'])('in the Zigbee network of %s', (name) =>
    compare(fieldCapture(name)),
  );
});
