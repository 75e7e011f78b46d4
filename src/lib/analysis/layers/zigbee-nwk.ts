/** Zigbee's network layer. */
import { fieldsUnder } from '../../codecs/core/field.js';
import { type wpan, zigbee } from '../../codecs/index.js';
import { type NwkHeader, readNwk, readNwkCommand, startsNwk } from '../../codecs/zigbee/nwk.js';
import { EVIDENCE } from '../dissection/guesses.js';
import { type Layer, type PacketInfo, Table } from '../dissection/layer.js';
import { formatted, joinParts, named } from '../dissection/wording.js';
import { AddressBook } from '../keys/addresses.js';
import { Keyring } from '../keys/keyring.js';
import { MAC_PAYLOAD } from './wpan.js';
import { SECURITY_FIELDS, createZigbeeLock, securedZigbee } from './zigbee-lock.js';

const F = zigbee.FIELDS;
const NWK_LOCK = createZigbeeLock();

/** The payload of all but command frames. */
export const NWK_PAYLOAD = new Table<NwkHeader>('zbee_nwk');

interface State {
  keyring: Keyring;
  addresses: AddressBook;
}

export const zigbeeNwkLayer: Layer<wpan.Header, State> = {
  name: 'zbee_nwk',
  fields: [fieldsUnder(F, 'zbee_nwk'), SECURITY_FIELDS],
  on: [{ table: MAC_PAYLOAD, accepts: startsNwk }],
  carries: [NWK_PAYLOAD],
  learns: true,
  createState: ({ knowledge }) => ({ keyring: knowledge.of(Keyring), addresses: knowledge.of(AddressBook) }),
  dissect(reader, mac, packet, { keyring, addresses }) {
    const nwk = readNwk(reader);
    if (packet.firstPass) learn(nwk, mac, packet, addresses);
    let payload = reader;
    if (nwk.sealed) {
      const plain = keyring.open(NWK_LOCK, securedZigbee(nwk.sealed, mac.src), reader, packet);
      if (!plain) return;
      packet.support(EVIDENCE.sure);
      payload = packet.source('Decrypted NWK payload', plain);
    }
    if (nwk.type === 'command') readNwkCommand(payload);
    else packet.dispatch(NWK_PAYLOAD, undefined, payload, nwk);
  },
  summarize: (values, inner) => ({
    protocol: inner?.protocol ?? 'Zigbee',
    info: joinParts(
      named(values, F.commandId) ?? (inner?.info || named(values, F.type)),
      values.has(F.source) && `${formatted(values, F.source)} → ${formatted(values, F.destination)}`,
    ),
  }),
};

/** Addresses are believed only of a frame that is secured as Zigbee's nearly all are. */
function learn(nwk: NwkHeader, mac: wpan.Header, packet: PacketInfo, addresses: AddressBook): void {
  const { sealed } = nwk;
  packet.events?.push({ kind: 'zigbee', namesSender: sealed?.sender !== undefined });
  if (nwk.type !== 'inter-pan' && (typeof mac.src !== 'number' || typeof mac.dst !== 'number')) return;
  if (!sealed) return packet.support(EVIDENCE.plausible);
  if (sealed.keyId !== zigbee.KEY_ID.network || sealed.sender === undefined) return;
  packet.support(EVIDENCE.likely);
  const { pan, index } = packet;
  addresses.learnPair(pan, mac.src, sealed.sender, index, addresses.zigbeePairs);
  addresses.learnPair(pan, nwk.source, nwk.source64, index, addresses.zigbeePairs);
  addresses.learnPair(pan, nwk.destination, nwk.destination64, index, addresses.zigbeePairs);
}
