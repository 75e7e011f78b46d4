/** Zigbee's application support layer, in which devices hand each other keys. */
import { fieldsUnder } from '../../codecs/core/field.js';
import { zigbee } from '../../codecs/index.js';
import { type ApsHeader, readAps, readApsCommand } from '../../codecs/zigbee/aps.js';
import type { NwkHeader } from '../../codecs/zigbee/nwk.js';
import { type Layer, Table } from '../dissection/layer.js';
import { joinParts, named } from '../dissection/wording.js';
import { Keyring } from '../keys/keyring.js';
import { Secrets } from '../keys/secrets.js';
import { DATA_FIELDS, showData } from './data.js';
import { SECURITY_FIELDS, createZigbeeLock, securedZigbee } from './zigbee-lock.js';
import { NWK_PAYLOAD } from './zigbee-nwk.js';

const F = zigbee.FIELDS;
const APS_LOCK = createZigbeeLock();

export const APS_PROFILE = new Table<ApsHeader>('zbee_aps.profile');

interface State {
  keyring: Keyring;
  secrets: Secrets;
}

export const zigbeeApsLayer: Layer<NwkHeader, State> = {
  name: 'zbee_aps',
  fields: [fieldsUnder(F, 'zbee_aps'), SECURITY_FIELDS, DATA_FIELDS],
  on: [{ table: NWK_PAYLOAD }],
  carries: [APS_PROFILE],
  learns: true,
  createState: ({ knowledge }) => ({ keyring: knowledge.of(Keyring), secrets: knowledge.of(Secrets) }),
  dissect(reader, nwk, packet, { keyring, secrets }) {
    const aps = readAps(reader, nwk.version);
    let payload = reader;
    if (aps.sealed) {
      const plain = keyring.open(
        APS_LOCK,
        securedZigbee(aps.sealed, nwk.source64 ?? nwk.source),
        reader,
        packet,
      );
      if (!plain) return;
      payload = packet.source('Decrypted APS payload', plain);
    }
    if (aps.type === 'command') {
      const { key } = readApsCommand(payload);
      if (key && packet.firstPass) secrets.learnKey(key, packet.index);
    } else if (payload.remaining > 0 && !packet.dispatch(APS_PROFILE, aps.profile, payload, aps)) {
      showData(payload);
    }
  },
  summarize(values, inner) {
    const type = named(values, F.apsType);
    const info = joinParts(
      named(values, F.apsCommandId) ?? (type && `APS ${type.toLowerCase()}`),
      named(values, F.zdpCluster) ?? named(values, F.cluster),
    );
    return inner ?? { protocol: 'Zigbee', info };
  },
};
