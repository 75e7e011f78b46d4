import { type Field, field } from '../core/field.js';

export const FIELDS = {
  tap: field('wpan-tap', 'IEEE 802.15.4 TAP', 'group'),
  tapLength: field('wpan-tap.length', 'TAP header length', 'dec'),
  tapFcs: field('wpan-tap.fcs_type', 'FCS kind', 'dec', { names: { 0: 'None', 1: '16 bits', 2: '32 bits' } }),
  tapRssi: field('wpan-tap.rss', 'RSSI', 'dec', { unit: 'dBm' }),
  tapBitRate: field('wpan-tap.bit_rate', 'Bit rate', 'dec', { unit: 'bit/s' }),
  tapChannel: field('wpan-tap.ch_num', 'Channel', 'dec'),
  tapPage: field('wpan-tap.ch_page', 'Channel page', 'dec'),
  tapFrameStart: field('wpan-tap.sof_ts', 'Start of frame', 'dec', { unit: 'ns' }),
  tapFrameEnd: field('wpan-tap.eof_ts', 'End of frame', 'dec', { unit: 'ns' }),
  tapAsn: field('wpan-tap.asn', 'Absolute slot number', 'dec'),
  tapSlotStart: field('wpan-tap.slot_start_ts', 'Start of slot', 'dec', { unit: 'ns' }),
  tapSlotLength: field('wpan-tap.timeslot_length', 'Slot length', 'dec', { unit: 'µs' }),
  tapLqi: field('wpan-tap.lqi', 'LQI', 'dec'),
  tapFrequency: field('wpan-tap.ch_freq', 'Centre frequency', 'dec', { unit: 'kHz' }),
  tapOther: field('wpan-tap.tlv.unknown', 'Other TLV', 'bytes'),

  phy: field('wpan-nonask-phy', 'IEEE 802.15.4 PHY', 'group'),
  preamble: field('wpan-nonask-phy.preamble', 'Preamble', 'hex32'),
  sfd: field('wpan-nonask-phy.sfd', 'Start of frame delimiter', 'hex8'),
  phyLength: field('wpan-nonask-phy.frame_length', 'Frame length', 'hex8', { mask: 0x7f }),

  zep: field('zep', 'ZEP', 'group'),
  zepVersion: field('zep.version', 'ZEP version', 'dec'),
  zepType: field('zep.type', 'ZEP type', 'dec', { names: { 1: 'Data', 2: 'Ack' } }),
  zepChannel: field('zep.channel_id', 'Channel', 'dec'),
  zepDevice: field('zep.device_id', 'Device', 'dec'),
  zepHasFcs: field('zep.lqi_mode', 'Footer is an FCS', 'bool'),
  zepLqi: field('zep.lqi', 'LQI', 'dec'),
  zepSequence: field('zep.seqno', 'ZEP sequence number', 'dec'),
  zepLength: field('zep.length', 'Frame length', 'dec'),

  ethernet: field('eth', 'Ethernet', 'group'),
  etherType: field('eth.type', 'EtherType', 'hex16'),
  cooked: field('sll', 'Linux cooked capture', 'group'),
  cookedProtocol: field('sll.ltype', 'Protocol', 'hex16'),

  exported: field('exported_pdu', 'Exported PDU', 'group'),
  exportedProtocol: field('exported_pdu.prot_name', 'Protocol', 'text'),
} satisfies Record<string, Field>;
