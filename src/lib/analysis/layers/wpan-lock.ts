/** How keys are tried on a MAC frame: as they are, and as Thread derives them. */
import { CcmKey, KEY_BYTES } from '../../codecs/core/ccm.js';
import { problemIn } from '../../codecs/core/error.js';
import { thread, type wpan } from '../../codecs/index.js';
import { type SecuredOutline, openOutline } from '../../codecs/wpan/protection.js';
import type { Lock, Secured } from '../keys/lock.js';
import type { DecryptResult, DerivedKey } from '../keys/results.js';

export interface SecuredMac extends Secured {
  bytes: Uint8Array;
  outline: SecuredOutline;
  asn: number | undefined;
}

/** The other variants are the key indexes that Thread uses, from 1 to 128. */
const VARIANT = { of2003: -1, notThread: 0 } as const;
const KEY_INDEXES = 128;
/** A key index stands for every 128th key sequence. This many rounds are tried: 78 years of monthly rotation. */
const SEQUENCE_ROUNDS = 8;
const SUITES_2003: readonly wpan.Suite2003[] = ([8, 4, 16] as const).flatMap((micBytes) => [
  { micBytes },
  { micBytes, countersAuthenticated: true },
]);

const UNPROTECTED: DecryptResult = {
  state: 'unverified',
  key: { key: new CcmKey(new Uint8Array(KEY_BYTES)), role: 'MAC' },
  sender: 0n,
};
const ANNOUNCE: DecryptResult = {
  state: 'opened',
  origin: 'Thread’s public key for MLE Announce',
  key: { key: new CcmKey(thread.ANNOUNCE_KEYING.key), role: 'Thread' },
  sender: thread.ANNOUNCE_KEYING.sender,
};
const UNKNOWN_ASN: DecryptResult = { state: 'unknown-asn' };

/** `from` is its source, or for an ack that has none, the destination of the frame that it answers. */
export function securedMac(
  bytes: Uint8Array,
  outline: SecuredOutline,
  from: wpan.Address | undefined,
  asn: number | undefined,
): SecuredMac {
  const { auxiliary, src } = outline.header;
  const keyIndex = auxiliary?.keyIdMode === 1 ? auxiliary.keyIndex! : 0;
  const variant = !auxiliary ? VARIANT.of2003 : keyIndex <= KEY_INDEXES ? keyIndex : VARIANT.notThread;
  const sender = typeof src === 'bigint' ? src : undefined;
  return { from, sender, variant, verifiable: auxiliary?.level !== 4, bytes, outline, asn };
}

function threadKey(secret: Uint8Array, keySequence: number): DerivedKey {
  return { key: new CcmKey(thread.deriveKeys(secret, keySequence).mac), role: 'Thread', keySequence };
}

export const MAC_LOCK: Lock<SecuredMac> = {
  guessesSender: true,
  settle(secured) {
    const { auxiliary } = secured.outline.header;
    if (!auxiliary) return undefined;
    if (auxiliary.level === 0) return UNPROTECTED;
    const needsAsn = auxiliary.asnInNonce ?? auxiliary.frameCounter === undefined;
    if (needsAsn && secured.asn === undefined) return UNKNOWN_ASN;
    const mayAnnounce = secured.verifiable && thread.usesAnnounceKey(auxiliary);
    return mayAnnounce && this.open(secured, ANNOUNCE.key!, ANNOUNCE.sender!, false) ? ANNOUNCE : undefined;
  },
  derive(secret, variant, keySequences) {
    const plain: DerivedKey = { key: new CcmKey(secret), role: 'MAC' };
    if (variant === VARIANT.of2003) return SUITES_2003.map((suite2003) => ({ ...plain, suite2003 }));
    if (variant === VARIANT.notThread) return [plain];
    const known = [...keySequences].filter((sequence) => thread.keyIndexOf(sequence) === variant);
    return [plain, ...[...new Set([...known, variant - 1])].map((sequence) => threadKey(secret, sequence))];
  },
  deriveUnlikely(secret, variant) {
    const rounds = variant > 0 ? SEQUENCE_ROUNDS - 1 : 0;
    return Array.from({ length: rounds }, (_, round) =>
      threadKey(secret, variant - 1 + KEY_INDEXES * (round + 1)),
    );
  },
  open({ bytes, outline, asn = 0 }, { key, suite2003 }, sender, verified) {
    try {
      return openOutline(bytes, outline, key, { sender, asn, suite2003 }, verified);
    } catch (error) {
      // The part of its body that is sent in the clear is cut short.
      return void problemIn(error);
    }
  },
};
