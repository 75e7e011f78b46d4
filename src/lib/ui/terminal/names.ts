/** What the page and the log call the terminal's settings. */
import type { TerminalSettings } from '../../../worker/api.js';

type Names<Setting extends 'mode' | 'framing' | 'payload'> = Readonly<
  Record<TerminalSettings[Setting], string>
>;

export const MODE_NAMES: Names<'mode'> = {
  plain: 'Plain terminal',
  framed: 'Frames',
  redwire: 'RedWire',
  lumberjack: 'Lumberjack',
  resp: 'Redis (RESP2)',
  st: 'ST',
};

export const FRAMING_NAMES: Names<'framing'> = {
  cobs: 'COBS',
  slip: 'SLIP',
  hdlc: 'HDLC-lite',
  fixed: 'Fixed length',
  lines: 'Lines',
  hexLines: 'Lines of hex',
};

export const PAYLOAD_NAMES: Names<'payload'> = {
  data: 'Raw',
  wpan: '802.15.4',
  wpanFcs: '802.15.4 with FCS',
  commune: 'commune',
  varta: 'Varta',
  cbor: 'CBOR',
};
