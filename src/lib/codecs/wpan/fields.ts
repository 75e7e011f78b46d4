import { type Field, field, flag } from '../core/field.js';
import {
  COMMAND_NAMES,
  FRAME_TYPE_NAMES,
  HEADER_IE_NAMES,
  NESTED_IE_NAMES,
  PAYLOAD_IE_NAMES,
  SECURITY_LEVEL_NAMES,
} from './names.js';

const MODES = { 0: 'None', 1: 'Reserved', 2: 'Short', 3: 'Extended' };
const BROADCAST = { 0xffff: 'Broadcast' };

const control = {
  frame: field('wpan', 'IEEE 802.15.4', 'group'),
  control: field('wpan.fcf', 'Frame control', 'hex16'),
  type: field('wpan.frame_type', 'Frame type', 'hex16', { mask: 0x0007, names: FRAME_TYPE_NAMES }),
  security: flag('wpan.security', 'Security', 3),
  pending: flag('wpan.pending', 'Frame pending', 4),
  ackRequest: flag('wpan.ack_request', 'Ack request', 5),
  panCompression: flag('wpan.pan_id_compression', 'PAN ID compression', 6),
  sequenceSuppressed: flag('wpan.seqno_suppression', 'Sequence suppressed', 8),
  iePresent: flag('wpan.ie_present', 'IEs present', 9),
  dstMode: field('wpan.dst_addr_mode', 'Destination mode', 'hex16', { mask: 0x0c00, names: MODES }),
  version: field('wpan.version', 'Version', 'dec', {
    mask: 0x3000,
    names: { 0: '2003', 1: '2006', 2: '2015', 3: 'Reserved' },
  }),
  srcMode: field('wpan.src_addr_mode', 'Source mode', 'hex16', { mask: 0xc000, names: MODES }),
  sequence: field('wpan.seq_no', 'Sequence number', 'dec'),
};

/** A multipurpose frame has the same fields at other bits. */
const multipurposeControl = {
  mpLongControl: flag('wpan.long_frame_control', 'Long frame control', 3),
  mpDstMode: { ...control.dstMode, mask: 0x0030 },
  mpSrcMode: { ...control.srcMode, mask: 0x00c0 },
  mpPanPresent: flag('wpan.pan_id_present', 'PAN ID present', 8),
  mpSecurity: { ...control.security, mask: 1 << 9 },
  mpSequenceSuppressed: { ...control.sequenceSuppressed, mask: 1 << 10 },
  mpPending: { ...control.pending, mask: 1 << 11 },
  mpVersion: field('wpan.mpf_version', 'Multipurpose version', 'dec', { mask: 0x3000 }),
  mpAckRequest: { ...control.ackRequest, mask: 1 << 14 },
  mpIePresent: { ...control.iePresent, mask: 1 << 15 },
};

const addressing = {
  dstPan: field('wpan.dst_pan', 'Destination PAN', 'hex16', { names: BROADCAST }),
  dst16: field('wpan.dst16', 'Destination', 'hex16', { names: BROADCAST }),
  dst64: field('wpan.dst64', 'Destination', 'eui64'),
  srcPan: field('wpan.src_pan', 'Source PAN', 'hex16', { names: BROADCAST }),
  src16: field('wpan.src16', 'Source', 'hex16'),
  src64: field('wpan.src64', 'Source', 'eui64'),
};

const security = {
  auxiliary: field('wpan.aux_sec.hdr', 'Auxiliary security header', 'group'),
  securityControl: field('wpan.aux_sec.security_control_field', 'Security control', 'hex8'),
  level: field('wpan.aux_sec.sec_level', 'Security level', 'hex8', {
    mask: 0x07,
    names: SECURITY_LEVEL_NAMES,
  }),
  keyIdMode: field('wpan.aux_sec.key_id_mode', 'Key id mode', 'hex8', {
    mask: 0x18,
    names: { 0: 'Implicit', 1: 'Index', 2: '4-byte source and index', 3: '8-byte source and index' },
  }),
  counterSuppressed: flag('wpan.aux_sec.frame_counter_suppression', 'Frame counter suppressed', 5),
  asnInNonce: flag('wpan.aux_sec.asn_in_nonce', 'ASN in nonce', 6),
  frameCounter: field('wpan.aux_sec.frame_counter', 'Frame counter', 'dec'),
  keySource: field('wpan.aux_sec.key_source.bytes', 'Key source', 'bytes'),
  keySourceNumber: field('wpan.aux_sec.key_source', 'Key source', 'hex64'),
  keyIndex: field('wpan.aux_sec.key_index', 'Key index', 'hex8'),
  frameCounter2003: field('wpan.sec_frame_counter', 'Frame counter', 'hex32'),
  keySequence2003: field('wpan.sec_key_sequence_counter', 'Key sequence counter', 'hex8'),
  securedPayload: field('wpan.secured_payload', 'Secured payload', 'bytes'),
  mic: field('wpan.mic', 'MIC', 'bytes'),
};

const ies = {
  headerIe: field('wpan.header_ie', 'Header IE', 'group'),
  headerIeDescriptor: field('wpan.header_ie_tlv', 'Descriptor', 'hex16'),
  headerIeId: field('wpan.header_ie.id', 'Id', 'hex16', { mask: 0x7f80, names: HEADER_IE_NAMES }),
  headerIeLength: field('wpan.header_ie.length', 'IE length', 'dec', { mask: 0x007f }),
  payloadIe: field('wpan.payload_ie', 'Payload IE', 'group'),
  payloadIeDescriptor: field('wpan.payload_ie_tlv', 'Descriptor', 'hex16'),
  payloadIeId: field('wpan.payload_ie.id', 'Group', 'hex16', { mask: 0x7800, names: PAYLOAD_IE_NAMES }),
  payloadIeLength: field('wpan.payload_ie.length', 'IE length', 'dec', { mask: 0x07ff }),
  nestedIe: field('wpan.mlme', 'Nested IE', 'group'),
  nestedDescriptor: field('wpan.mlme.ie', 'Descriptor', 'hex16'),
  shortNestedId: field('wpan.mlme.ie.id', 'Id', 'hex16', { mask: 0x7f00, names: NESTED_IE_NAMES }),
  shortNestedLength: field('wpan.mlme.ie.length', 'IE length', 'dec', { mask: 0x00ff }),
  longNestedId: field('wpan.mlme.ie.id', 'Id', 'hex16', { mask: 0x7800, names: NESTED_IE_NAMES }),
  longNestedLength: field('wpan.mlme.ie.length', 'IE length', 'dec', { mask: 0x07ff }),
  ieContent: field('wpan.ie.unknown_content', 'IE content', 'bytes'),
  cslPhase: field('wpan.header_ie.csl.phase', 'Phase', 'dec'),
  cslPeriod: field('wpan.header_ie.csl.period', 'Period', 'dec'),
  rendezvousTime: field('wpan.header_ie.csl.rendezvous_time', 'Rendezvous time', 'dec'),
  timeSync: field('wpan.header_ie.time_correction.time_sync_info', 'Time sync', 'hex16'),
  timeCorrection: field('wpan.header_ie.time_correction.value', 'Correction', 'dec', { unit: 'µs' }),
  nack: flag('wpan.nack', 'NACK', 15),
  mpxControl: field('wpan.mpx.transaction_control', 'Transaction control', 'hex8'),
  mpxTransferType: field('wpan.mpx.transfer_type', 'Transfer type', 'hex8', {
    mask: 0x07,
    names: { 0: 'Whole frame', 1: 'Whole frame, short id', 2: 'Fragment', 4: 'Last fragment', 6: 'Abort' },
  }),
  mpxTransaction: field('wpan.mpx.transaction_id', 'Transaction', 'hex8', { mask: 0xf8 }),
  mpxMultiplexId: field('wpan.mpx.multiplex_id', 'Multiplex id', 'hex16', {
    names: { 0x0001: 'Key management', 0x0002: 'Wi-SUN', 0xa0ed: '6LoWPAN' },
  }),
  asn: field('wpan.tsch.asn', 'Absolute slot number', 'dec'),
  joinMetric: field('wpan.tsch.join_metric', 'Join metric', 'dec'),
  slotframeCount: field('wpan.tsch.slotframe_num', 'Slotframes', 'dec'),
  slotframeHandle: field('wpan.tsch.slotframe_handle', 'Slotframe handle', 'dec'),
  slotframeSize: field('wpan.tsch.slotframe_size', 'Slotframe size', 'dec'),
  linkCount: field('wpan.tsch.nb_links', 'Links', 'dec'),
  linkTimeslot: field('wpan.tsch.link_timeslot', 'Timeslot', 'dec'),
  linkChannelOffset: field('wpan.tsch.channel_offset', 'Channel offset', 'dec'),
  linkOptions: field('wpan.tsch.link_options', 'Link options', 'hex8'),
};

const beacon = {
  superframe: field('wpan.superframe', 'Superframe', 'hex16'),
  beaconOrder: field('wpan.beacon_order', 'Beacon order', 'dec', { mask: 0x000f }),
  superframeOrder: field('wpan.superframe_order', 'Superframe order', 'dec', { mask: 0x00f0 }),
  finalCapSlot: field('wpan.cap', 'Final CAP slot', 'dec', { mask: 0x0f00 }),
  batteryExtension: flag('wpan.battery_ext', 'Battery life extension', 12),
  panCoordinator: flag('wpan.bcn_coord', 'PAN coordinator', 14),
  associationPermit: flag('wpan.assoc_permit', 'Association permit', 15),
  gts: field('wpan.gts', 'GTS', 'hex8'),
  gtsCount: field('wpan.gts.count', 'GTS count', 'dec', { mask: 0x07 }),
  gtsPermit: flag('wpan.gts.permit', 'GTS permit', 7),
  gtsDirections: field('wpan.gts.directions', 'GTS directions', 'hex8'),
  gtsAddress: field('wpan.gts.address', 'GTS address', 'hex16'),
  gtsSlots: field('wpan.gts.slots', 'GTS slots', 'hex8'),
  gtsStart: field('wpan.gts.start', 'Starting slot', 'dec', { mask: 0x0f }),
  gtsLength: field('wpan.gts.length', 'GTS length', 'dec', { mask: 0xf0 }),
  pendingCounts: field('wpan.pending_counts', 'Pending addresses', 'hex8'),
  pendingShortCount: field('wpan.pending_counts.short', 'Pending short addresses', 'dec', { mask: 0x07 }),
  pendingExtendedCount: field('wpan.pending_counts.extended', 'Pending extended addresses', 'dec', {
    mask: 0x70,
  }),
  pending16: field('wpan.pending16', 'Pending address', 'hex16'),
  pending64: field('wpan.pending64', 'Pending address', 'eui64'),
};

const command = {
  command: field('wpan.cmd', 'Command', 'hex8', { names: COMMAND_NAMES }),
  capability: field('wpan.cinfo', 'Capability', 'hex8'),
  alternateCoordinator: flag('wpan.cinfo.alt_coord', 'Alternate PAN coordinator', 0),
  fullFunction: flag('wpan.cinfo.device_type', 'Full-function device', 1),
  mainsPowered: flag('wpan.cinfo.power_src', 'Mains powered', 2),
  receiverOn: flag('wpan.cinfo.idle_rx', 'Receiver on when idle', 3),
  securityCapable: flag('wpan.cinfo.sec_capable', 'Security capable', 6),
  allocateAddress: flag('wpan.cinfo.alloc_addr', 'Allocate address', 7),
  assignedAddress: field('wpan.asoc.addr', 'Short address', 'hex16', {
    names: { 0xfffe: 'Use the extended one' },
  }),
  associationStatus: field('wpan.assoc.status', 'Status', 'hex8', {
    names: { 0: 'Success', 1: 'PAN full', 2: 'Denied' },
  }),
  disassociationReason: field('wpan.disassoc.reason', 'Reason', 'hex8', {
    names: { 1: "Coordinator's wish", 2: "Device's wish" },
  }),
  realignPan: field('wpan.realign.pan', 'PAN', 'hex16'),
  realignCoordinator: field('wpan.realign.addr', 'Coordinator', 'hex16'),
  realignChannel: field('wpan.realign.channel', 'Channel', 'dec'),
  realignAddress: field('wpan.realign.addr', 'Short address', 'hex16'),
  realignPage: field('wpan.realign.channel_page', 'Channel page', 'dec'),
  gtsRequest: field('wpan.gtsreq', 'GTS characteristics', 'hex8'),
  gtsRequestLength: field('wpan.gtsreq.length', 'GTS length', 'dec', { mask: 0x0f }),
  gtsRequestReceive: flag('wpan.gtsreq.direction', 'Receive', 4),
  gtsRequestAllocate: flag('wpan.gtsreq.type', 'Allocate', 5),
};

const trailing = {
  payload: field('wpan.payload', 'Payload', 'bytes'),
  fcs16: field('wpan.fcs', 'FCS', 'hex16'),
  fcs32: field('wpan.fcs32', 'FCS', 'hex32'),
  fcsOk: field('wpan.fcs_ok', 'FCS correct', 'bool'),
  rssi: field('wpan.rssi', 'RSSI, uncalibrated', 'dec', { unit: 'dB' }),
  correlation: field('wpan.correlation', 'Correlation', 'dec'),
};

export const FIELDS = {
  ...control,
  ...multipurposeControl,
  ...addressing,
  ...security,
  ...ies,
  ...beacon,
  ...command,
  ...trailing,
} satisfies Record<string, Field>;
