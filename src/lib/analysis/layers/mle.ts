/** Thread's Mesh Link Establishment. It tells who has which short address, and the contexts. */
import { CcmKey } from '../../codecs/core/ccm.js';
import { attempt } from '../../codecs/core/error.js';
import { fieldsUnder } from '../../codecs/core/field.js';
import { CodecError, ipv6, thread, wpan } from '../../codecs/index.js';
import { extendedAddressAt } from '../../codecs/lowpan/link.js';
import { type MleSecurity, openSecuredMle, readMle, readMleEnvelope } from '../../codecs/thread/mle.js';
import type { Layer, PacketInfo } from '../dissection/layer.js';
import { named } from '../dissection/wording.js';
import { AddressBook } from '../keys/addresses.js';
import { ContextTable } from '../keys/contexts.js';
import { Keyring } from '../keys/keyring.js';
import type { Lock, Secured } from '../keys/lock.js';
import { DECRYPTION_FIELDS } from '../keys/results.js';
import type { IpHeader } from './ipv6.js';
import { UDP_PORT } from './udp.js';

const F = thread.FIELDS;
/** MLE borrows the MAC's auxiliary security header. */
const AUXILIARY_FIELDS = fieldsUnder(wpan.FIELDS, 'wpan.aux_sec');
const DISCOVERY_RESPONSE = 17;
const MULTICAST = 0xff;

interface SecuredMle extends Secured {
  security: MleSecurity;
  sourceAt: number;
}

/** Its variant is the key sequence. */
const MLE_LOCK: Lock<SecuredMle> = {
  derive: (secret, keySequence) => [
    { key: new CcmKey(thread.deriveKeys(secret, keySequence).mle), role: 'Thread', keySequence },
  ],
  open: ({ security, sourceAt }, { key }, sender, verified) =>
    openSecuredMle(security, sourceAt, key, sender, verified),
};

interface State {
  keyring: Keyring;
  addresses: AddressBook;
  contexts: ContextTable;
}

export const mleLayer: Layer<IpHeader, State> = {
  name: 'mle',
  fields: [F, AUXILIARY_FIELDS, DECRYPTION_FIELDS],
  on: [{ table: UDP_PORT, key: thread.MLE_PORT }],
  learns: true,
  createState: ({ knowledge }) => ({
    keyring: knowledge.of(Keyring),
    addresses: knowledge.of(AddressBook),
    contexts: knowledge.of(ContextTable),
  }),
  dissect(reader, { headers: { destinationAt } }, packet, { keyring, addresses, contexts }) {
    const { bytes, offset: start } = reader;
    const security = readMleEnvelope(reader);
    if (!security) {
      reader.offset = start + 1;
      return tellOfNetwork(readMle(reader), packet);
    }
    const sourceAt = destinationAt - ipv6.ADDRESS_BYTES;
    const sender = extendedAddressAt(bytes, sourceAt);
    const secured = {
      from: sender,
      sender,
      variant: security.keySequence,
      verifiable: true,
      security,
      sourceAt,
    };
    const plain = keyring.open(MLE_LOCK, secured, reader, packet);
    if (!plain) return;
    const message = readMle(packet.source('Decrypted MLE', plain));
    if (!packet.firstPass) return;

    const { pan, index } = packet;
    addresses.learnPair(pan, message.sourceAddress, sender, index);
    if (message.address16 !== undefined && bytes[destinationAt] !== MULTICAST) {
      addresses.learnPair(pan, message.address16, extendedAddressAt(bytes, destinationAt), index);
    }
    contexts.learn(pan, message.contexts, index);
    tellOfNetwork(message, packet);
  },
  summarize: (values) => ({ protocol: 'MLE', info: named(values, F.command) ?? '' }),
};

function tellOfNetwork({ command, discovery }: thread.MleMessage, { events }: PacketInfo): void {
  if (!events || command !== DISCOVERY_RESPONSE) return;
  const dataset = discovery && attempt(() => thread.decodeDataset(discovery));
  events.push({ kind: 'network', name: dataset instanceof CodecError ? undefined : dataset?.name });
}
