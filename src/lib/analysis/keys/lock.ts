/** What a secured layer tells the keyring, so that one search serves MAC, MLE, NWK and APS. */
import type { wpan } from '../../codecs/index.js';
import type { DecryptResult, DerivedKey } from './results.js';

/** One secured layer of one frame. */
export interface Secured {
  /** Who sent it, as the frame puts it. What fitted last is remembered by this. */
  from: wpan.Address | undefined;
  /** The extended address for the nonce, if the frame has it. */
  sender: bigint | undefined;
  /** What in its header decides how keys are derived, such as a key id. */
  variant: number;
  /** False if it has no MIC, so that any key seems to fit. */
  verifiable: boolean;
}

/** Its layer must be one that `learns`. The keyring notes one result for it in each frame, so it opens at most once there. */
export interface Lock<S extends Secured> {
  /** Whether the keys that Zigbee devices hand each other may fit. */
  takesSentKeys?: boolean;
  /** Whether a sender that nothing names is looked for among all the devices that were seen. */
  guessesSender?: boolean;
  /** A result that takes no search, such as that of a key that everybody knows. */
  settle?(secured: S): DecryptResult | undefined;
  /** The keys that are likely to be meant. `keySequences` are those of Thread that are known to be in use. */
  derive(secret: Uint8Array, variant: number, keySequences: ReadonlySet<number>): DerivedKey[];
  /** Those that are worth a try when none of these fits. */
  deriveUnlikely?(secret: Uint8Array, variant: number): DerivedKey[];
  /** The clear bytes, or nothing if the MIC is wrong. `verified` says that this has fitted before. */
  open(secured: S, key: DerivedKey, sender: bigint, verified: boolean): Uint8Array | undefined;
}
