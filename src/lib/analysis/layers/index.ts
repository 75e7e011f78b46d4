import type { capture } from '../../codecs/index.js';
import { cborProtocol } from './cbor.js';
import { communeProtocol } from './commune.js';
import { dataProtocol } from './data.js';
import { lumberjackProtocol } from './lumberjack.js';
import type { Protocol } from '../protocols/protocol.js';
import { redwireProtocol } from './redwire.js';
import { respProtocol } from './resp.js';
import { stProtocol } from './st.js';
import { vartaProtocol } from './varta.js';
import { wpanProtocol } from './wpan.js';

export type ProtocolName = capture.Unwrapped['protocol'];

export const PROTOCOLS: Readonly<Record<ProtocolName, Protocol>> = {
  wpan: wpanProtocol,
  commune: communeProtocol,
  st: stProtocol,
  varta: vartaProtocol,
  cbor: cborProtocol,
  redwire: redwireProtocol,
  lumberjack: lumberjackProtocol,
  resp: respProtocol,
  data: dataProtocol,
};
