import { type Field, field, flag } from '../core/field.js';

// prettier-ignore
const COMMAND_NAMES = [
  'Link Request', 'Link Accept', 'Link Accept and Request', 'Link Reject', 'Advertisement', 'Update', 'Update Request',
  'Data Request', 'Data Response', 'Parent Request', 'Parent Response', 'Child ID Request', 'Child ID Response',
  'Child Update Request', 'Child Update Response', 'Announce', 'Discovery Request', 'Discovery Response',
  'Link Metrics Management Request', 'Link Metrics Management Response', 'Link Probe',
];

// prettier-ignore
const TLV_NAMES = {
  0: 'Source Address', 1: 'Mode', 2: 'Timeout', 3: 'Challenge', 4: 'Response', 5: 'Link Frame Counter', 6: 'Link Quality',
  7: 'Network Parameter', 8: 'MLE Frame Counter', 9: 'Route64', 10: 'Address16', 11: 'Leader Data', 12: 'Network Data',
  13: 'TLV Request', 14: 'Scan Mask', 15: 'Connectivity', 16: 'Link Margin', 17: 'Status', 18: 'Version',
  19: 'Address Registration', 20: 'Channel', 21: 'PAN ID', 22: 'Active Timestamp', 23: 'Pending Timestamp',
  24: 'Active Dataset', 25: 'Pending Dataset', 26: 'Discovery', 27: 'Supervision Interval', 80: 'CSL Channel',
  85: 'CSL Timeout', 86: 'CSL Clock Accuracy', 87: 'Link Metrics Query', 88: 'Link Metrics Management',
  89: 'Link Metrics Report', 90: 'Link Probe',
};

export const FIELDS = {
  mle: field('mle', 'Thread MLE', 'group'),
  suite: field('mle.sec_suite', 'Security suite', 'hex8', { names: { 0: 'Secured', 255: 'None' } }),
  securedPayload: field('mle.secured_payload', 'Secured payload and MIC', 'bytes'),
  message: field('mle.message', 'MLE message', 'group'),
  command: field('mle.cmd', 'Command', 'dec', { mask: 0xff, names: COMMAND_NAMES }),
  tlv: field('mle.tlv', 'TLV', 'group'),
  tlvType: field('mle.tlv.type', 'Type', 'dec', { mask: 0xff, names: TLV_NAMES }),
  requestedTlv: field('mle.tlv.type', 'Type', 'dec', { names: TLV_NAMES }),
  tlvLength: field('mle.tlv.len', 'Length', 'dec', { unit: 'bytes' }),
  tlvValue: field('mle.tlv.value', 'Value', 'bytes'),
  sourceAddress: field('mle.tlv.source_addr', 'Short address of the sender', 'bytes'),
  receiverOn: flag('mle.tlv.mode.idle_rx', 'Receiver on when idle', 3),
  fullDevice: flag('mle.tlv.mode.device_type', 'Full Thread device', 1),
  fullNetworkData: flag('mle.tlv.mode.nwk_data', 'Full network data', 0),
  timeout: field('mle.tlv.timeout', 'Timeout', 'dec', { unit: 's' }),
  challenge: field('mle.tlv.challenge', 'Challenge', 'bytes'),
  response: field('mle.tlv.response', 'Response', 'bytes'),
  linkCounter: field('mle.tlv.ll_frm_cntr', 'Link frame counter', 'dec'),
  mleCounter: field('mle.tlv.mle_frm_cntr', 'MLE frame counter', 'dec'),
  address16: field('mle.tlv.addr16', 'Short address of the child', 'bytes'),
  partition: field('mle.tlv.leader_data.partition_id', 'Partition', 'hex32'),
  weighting: field('mle.tlv.leader_data.weighting', 'Weighting', 'dec'),
  dataVersion: field('mle.tlv.leader_data.data_version', 'Data version', 'dec'),
  stableDataVersion: field('mle.tlv.leader_data.stable_data_version', 'Stable data version', 'dec'),
  leader: field('mle.tlv.leader_data.router_id', 'Router id of the leader', 'dec'),
  version: field('mle.tlv.version', 'Version', 'dec'),
  channelPage: field('mle.tlv.channel_page', 'Channel page', 'dec'),
  channel: field('mle.tlv.channel', 'Channel', 'dec'),
  pan: field('mle.tlv.pan_id', 'PAN', 'hex16'),
  context: field('mle.tlv.context', '6LoWPAN context', 'text'),
} satisfies Record<string, Field>;

export const BEACON_FIELDS = {
  beacon: field('thread_bcn', 'Thread beacon', 'group'),
  protocol: field('thread_bcn.protocol', 'Protocol', 'dec'),
  version: field('thread_bcn.version', 'Version', 'dec', { mask: 0xf0 }),
  joining: flag('thread_bcn.joining', 'Open to joining', 0),
  name: field('thread_bcn.network_name', 'Network name', 'text'),
  extendedPan: field('thread_bcn.epid', 'Extended PAN', 'eui64'),
} satisfies Record<string, Field>;
