/**
 * The vault. A random master key seals every secret, and is itself sealed once under the passphrase and once
 * under each passkey's PRF output.
 */
import { randomBytes } from '@noble/hashes/utils.js';
import { concatBytes, equalBytes } from '../codecs/core/bytes.js';
import type { Identity } from '../nodes/identity.js';
import type { Table } from '../nodes/store.js';
import { LOG_COST, SALT_BYTES, type DeriveKey, type KdfParams, open, seal } from './boxes.js';

export const MIN_PASSPHRASE_CHARACTERS = 8;
const KEY_BYTES = 32;
const ROW = 'vault';

export interface PassphraseSlot extends KdfParams {
  /** The master key, under the key derived from the passphrase. */
  box: Uint8Array;
  /** That derived key, under the master key, so that a passkey can make a back-up. */
  stretched: Uint8Array;
}

export interface Passkey {
  credentialId: Uint8Array;
  name: string;
  addedMs: number;
  box: Uint8Array;
}

export interface VaultRecord {
  passphrase: PassphraseSlot;
  /** What each passkey is asked to evaluate. */
  prfSalt: Uint8Array;
  passkeys: Passkey[];
  /** Readable while locked. The current one comes first. */
  identities: Omit<Identity, 'seed'>[];
  /** Their seeds, joined and sealed. A former one is kept: a node out of reach may still know only that. */
  seeds: Uint8Array;
  /** When the latest back-up with the current identity was made. */
  backedUpMs?: number;
  /** The marks of the secrets that are in a back-up, joined by spaces. Release 0.1 kept none. */
  backedUp?: string;
}

export class VaultError extends Error {
  override readonly name: string = 'VaultError';
}

export function wrongPassphrase(): VaultError {
  return new VaultError('That is not the passphrase');
}

export class Vault {
  #master: Uint8Array | undefined;

  constructor(
    private readonly table: Table<VaultRecord>,
    readonly deriveKey: DeriveKey,
  ) {}

  get unlocked(): boolean {
    return this.#master !== undefined;
  }

  /** Read anew each time, since another tab may have changed it. Nothing until the vault is made. */
  record(): Promise<VaultRecord | undefined> {
    return this.table.get(ROW);
  }

  /** Makes the vault and its identities in one write, and leaves it unlocked. */
  async create(passphrase: string, identities: readonly Identity[]): Promise<void> {
    const master = randomBytes(KEY_BYTES);
    const slot = await this.#slotFor(passphrase, master);
    await this.table.update(ROW, (existing) => {
      if (existing) throw new Error('Another tab has just made a vault. Try again');
      return {
        passphrase: slot,
        prfSalt: randomBytes(KEY_BYTES),
        passkeys: [],
        ...sealIdentities(master, identities),
      };
    });
    this.#master = master;
  }

  /** Also the way to check the passphrase while unlocked. */
  async unlock(passphrase: string): Promise<void> {
    const slot = (await this.#existing()).passphrase;
    const master = open(await this.deriveKey(passphrase, slot), 'master', slot.box);
    if (!master) throw wrongPassphrase();
    this.#master = master;
  }

  async unlockWithPasskey(credentialId: Uint8Array, prf: Uint8Array): Promise<void> {
    const passkey = (await this.#existing()).passkeys.find((known) =>
      equalBytes(known.credentialId, credentialId),
    );
    const master = passkey && open(prf, 'master', passkey.box);
    if (!master) throw new VaultError('That passkey does not open this vault');
    this.#master = master;
  }

  lock(): void {
    this.#master?.fill(0);
    this.#master = undefined;
  }

  seal(name: string, plain: Uint8Array): Uint8Array {
    return seal(this.#key, name, plain);
  }

  open(name: string, box: Uint8Array): Uint8Array | undefined {
    return open(this.#key, name, box);
  }

  async identities(): Promise<Identity[]> {
    return this.#identitiesIn(await this.#existing());
  }

  /** `first` makes the first of them the current identity. Those that are there already stay as they are. */
  async addIdentities(added: readonly Identity[], place: 'first' | 'last'): Promise<void> {
    await this.#change((record) => {
      const own = this.#identitiesIn(record);
      const fresh = added.filter(
        ({ publicKey }) => !own.some((known) => equalBytes(known.publicKey, publicKey)),
      );
      return place === 'first'
        ? { ...sealIdentities(this.#key, [...fresh, ...own]), backedUpMs: undefined }
        : sealIdentities(this.#key, [...own, ...fresh]);
    });
  }

  async changePassphrase(passphrase: string): Promise<void> {
    const slot = await this.#slotFor(passphrase, this.#key.slice());
    await this.#change(() => ({ passphrase: slot }));
  }

  async addPasskey(passkey: Omit<Passkey, 'box'>, prf: Uint8Array): Promise<void> {
    const box = seal(prf, 'master', this.#key);
    await this.#change(({ passkeys }) => ({ passkeys: [...passkeys, { ...passkey, box }] }));
  }

  async removePasskey(credentialId: Uint8Array): Promise<void> {
    await this.#change(({ passkeys }) => ({
      passkeys: passkeys.filter((known) => !equalBytes(known.credentialId, credentialId)),
    }));
  }

  /** What a back-up is sealed under. It is not the master key, so an old back-up opens nothing made after a change of passphrase. */
  async backupKey(): Promise<KdfParams & { key: Uint8Array }> {
    const { salt, logCost, stretched } = (await this.#existing()).passphrase;
    return { salt, logCost, key: this.open('stretched', stretched)! };
  }

  /** `marks` are of all secrets that are now in some back-up. Its time counts only if it has the current identity. */
  async noteBackup(
    backup: { madeMs: number; identity: Uint8Array },
    marks: readonly string[],
  ): Promise<void> {
    await this.#change(({ identities, backedUpMs }) => ({
      backedUpMs: equalBytes(identities[0]!.publicKey, backup.identity) ? backup.madeMs : backedUpMs,
      backedUp: marks.join(' '),
    }));
  }

  get #key(): Uint8Array {
    if (!this.#master) throw new VaultError('The vault is locked');
    return this.#master;
  }

  #identitiesIn({ identities, seeds }: VaultRecord): Identity[] {
    const joined = this.open('identities', seeds);
    if (!joined) throw new VaultError('The vault is damaged. Restore a back-up in a new browser profile');
    return identities.map((identity, i) => ({
      ...identity,
      seed: joined.slice(i * KEY_BYTES, (i + 1) * KEY_BYTES),
    }));
  }

  async #slotFor(passphrase: string, master: Uint8Array): Promise<PassphraseSlot> {
    if ([...passphrase].length < MIN_PASSPHRASE_CHARACTERS) {
      throw new VaultError(`A passphrase has at least ${MIN_PASSPHRASE_CHARACTERS} characters`);
    }
    const params = { salt: randomBytes(SALT_BYTES), logCost: LOG_COST };
    const derived = await this.deriveKey(passphrase, params);
    return {
      ...params,
      box: seal(derived, 'master', master),
      stretched: seal(master, 'stretched', derived),
    };
  }

  async #existing(): Promise<VaultRecord> {
    return required(await this.record());
  }

  #change(change: (record: VaultRecord) => Partial<VaultRecord>): Promise<VaultRecord> {
    return this.table.update(ROW, (record) => ({ ...required(record), ...change(required(record)) }));
  }
}

function required(record: VaultRecord | undefined): VaultRecord {
  if (!record) throw new VaultError('This browser has no vault');
  return record;
}

function sealIdentities(
  master: Uint8Array,
  identities: readonly Identity[],
): Pick<VaultRecord, 'identities' | 'seeds'> {
  return {
    identities: identities.map(({ publicKey, borrowed }) => ({ publicKey, borrowed })),
    seeds: seal(master, 'identities', concatBytes(identities.map(({ seed }) => seed))),
  };
}
