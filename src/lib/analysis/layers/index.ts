import type { AnyLayer } from '../dissection/layer.js';
import { Registry } from '../dissection/registry.js';
import { cborLayer } from './cbor.js';
import { coapLayer } from './coap.js';
import { communeLayer } from './commune.js';
import { dataLayer } from './data.js';
import { icmpv6Layer } from './icmpv6.js';
import { ipv6Layer } from './ipv6.js';
import { lowpanLayer } from './lowpan.js';
import { lumberjackLayer } from './lumberjack.js';
import { mleLayer } from './mle.js';
import { nodeLinkLayer } from './node-link.js';
import { redwireLayer } from './redwire.js';
import { respLayer } from './resp.js';
import { stLayer } from './st.js';
import { threadBeaconLayer } from './thread-beacon.js';
import { udpLayer } from './udp.js';
import { vartaLayer } from './varta.js';
import { wpanLayer } from './wpan.js';
import { zigbeeApsLayer } from './zigbee-aps.js';
import { zigbeeBeaconLayer } from './zigbee-beacon.js';
import { zigbeeNwkLayer } from './zigbee-nwk.js';

/** Every protocol that is read. Where two claim a payload, the earlier has it. */
export const LAYERS: readonly AnyLayer[] = [
  wpanLayer,
  lowpanLayer,
  ipv6Layer,
  udpLayer,
  icmpv6Layer,
  coapLayer,
  mleLayer,
  threadBeaconLayer,
  zigbeeBeaconLayer,
  zigbeeNwkLayer,
  zigbeeApsLayer,
  communeLayer,
  stLayer,
  nodeLinkLayer,
  vartaLayer,
  cborLayer,
  redwireLayer,
  lumberjackLayer,
  respLayer,
  dataLayer,
];

export const REGISTRY: Registry = new Registry(LAYERS);
