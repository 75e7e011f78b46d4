import { randomBytes } from '@noble/hashes/utils.js';
import { equalBytes } from '../../lib/codecs/core/bytes.js';
import { toHex } from '../../lib/codecs/index.js';
import { fingerprintOf, identityOf } from '../../lib/nodes/identity.js';
import { setupCodeName } from '../../lib/nodes/store.js';
import { writeBackup } from '../../lib/storage/backup.js';
import type { Storage } from '../../lib/storage/storage.js';
import type { Passkey } from '../../lib/storage/vault.js';
import type { Nodes } from '../nodes/nodes.js';
import type { Preferences } from '../preferences.js';
import { BackupCoverage, type Unsaved, markOf } from './backup-coverage.js';
import type { Gate } from './gate.js';
import type { NetworkKeys } from './network-keys.js';
import { type Restored, restore } from './restore.js';
import { countKeys } from './stored-keys.js';

export interface KeysView {
  publicKey: string;
  fingerprint: string;
  passkeys: Omit<Passkey, 'box'>[];
  prfSalt: Uint8Array;
  backedUpMs?: number;
  operatorName: string;
  /** Network keys that release 0.1 stored cannot be counted until the vault has been unlocked once. */
  secrets: { setupCodes: number; networkKeys: number | undefined };
  /** The nodes that still know a former identity. */
  unmoved: string[];
}

/** What the Keys page does with the vault. */
export class Keys {
  readonly #coverage: BackupCoverage;

  constructor(
    private readonly gate: Gate,
    private readonly store: Storage,
    private readonly nodes: Nodes,
    private readonly networkKeys: NetworkKeys,
    private readonly preferences: Preferences,
    private readonly nowMs: () => number,
  ) {
    this.#coverage = new BackupCoverage(gate.vault, store);
  }

  /** Nothing until there is a vault. All of it can be read while that is locked. */
  async view(): Promise<KeysView | undefined> {
    const record = await this.gate.vault.record();
    if (!record) return undefined;
    const {
      identities: [own, ...others],
      passkeys,
      prfSalt,
      backedUpMs,
    } = record;
    const secrets = await this.store.secrets.all();
    const hosts = await this.store.hosts.all();
    const retired = others.filter(({ borrowed }) => !borrowed);
    return {
      publicKey: toHex(own!.publicKey),
      fingerprint: fingerprintOf(own!.publicKey),
      passkeys: passkeys.map(({ credentialId, name, addedMs }) => ({ credentialId, name, addedMs })),
      prfSalt,
      backedUpMs,
      operatorName: await this.preferences.operatorName(),
      secrets: {
        setupCodes: secrets.filter(({ name }) => name.startsWith(setupCodeName(''))).length,
        networkKeys: countKeys(this.gate.vault, secrets),
      },
      unmoved: hosts
        .filter(
          ({ operator, moving }) =>
            moving ?? retired.some(({ publicKey }) => equalBytes(publicKey, operator ?? publicKey)),
        )
        .map(({ nodeId }) => nodeId),
    };
  }

  /** Makes the vault, if there is none. */
  unlock(): Promise<void> {
    return this.gate.allow(1, 'To use this browser’s keys', () => Promise.resolve());
  }

  async setOperatorName(name: string): Promise<void> {
    await this.preferences.rememberOperatorName(name);
  }

  changePassphrase(): Promise<void> {
    const { gate } = this;
    return gate.allow(3, 'To change the passphrase', () =>
      gate.askPassphrase('change', 'Back-ups that you have made keep the old one', (passphrase) =>
        gate.vault.changePassphrase(passphrase),
      ),
    );
  }

  /** `enrol` runs on the page, which alone can reach a passkey. */
  addPasskey(enrol: () => Promise<{ credentialId: Uint8Array; prf: Uint8Array }>): Promise<void> {
    const { gate } = this;
    return gate.allow(3, 'To add a passkey', async () => {
      const { credentialId, prf } = await enrol();
      const taken = (await gate.vault.record())!.passkeys.map(({ name }) => name);
      const name = Array.from({ length: taken.length + 1 }, (_, i) => `Passkey ${i + 1}`).find(
        (free) => !taken.includes(free),
      )!;
      await gate.vault.addPasskey({ credentialId, name, addedMs: this.nowMs() }, prf);
    });
  }

  removePasskey(credentialId: Uint8Array): Promise<void> {
    return this.gate.allow(3, 'To remove a passkey', () => this.gate.vault.removePasskey(credentialId));
  }

  /** What a back-up would now save. It needs no unlocking. */
  unsaved(): Promise<Unsaved[]> {
    return this.#coverage.unsaved();
  }

  backUp(): Promise<Blob> {
    const { gate, store } = this;
    return gate.allow(3, 'To make a back-up', async (grant) => {
      const madeMs = this.nowMs();
      const stored = await store.secrets.all();
      const file = await writeBackup(gate.vault, {
        madeMs,
        identities: [...grant.identities],
        hosts: await store.hosts.all(),
        profiles: await store.profiles.all(),
        secrets: stored.flatMap(({ name, box }) => {
          const value = grant.open(name, box);
          return value ? [{ name, value }] : [];
        }),
      });
      // A full disk is a reason to make a back-up, and must not stop one.
      await gate.vault
        .noteBackup({ madeMs, identity: grant.identities[0].publicKey }, stored.map(markOf))
        .catch(() => {});
      return file;
    });
  }

  restore(file: Blob): Promise<Restored> {
    const { gate, store, networkKeys } = this;
    return restore({ gate, store, networkKeys, coverage: this.#coverage }, file);
  }

  /**
   * Moves every node that can be reached to the current identity, under one confirmation. With `replace`, a new
   * identity is stored first. Returns why each of the others was left.
   */
  moveNodes(replace: boolean): Promise<{ nodeId: string; reason: string }[]> {
    const { vault } = this.gate;
    return this.gate.allow(
      3,
      replace ? 'To replace this browser’s identity' : 'To move nodes to the current identity',
      async (grant) => {
        if (replace) await vault.addIdentities([identityOf(randomBytes(32))], 'first');
        const [current, ...former] = await vault.identities();
        const left: { nodeId: string; reason: string }[] = [];
        for (const nodeId of (await this.view())!.unmoved) {
          await this.nodes
            .moveToCurrentIdentity({ ...grant, identities: [current!, ...former] }, nodeId)
            .catch((error: Error) => left.push({ nodeId, reason: error.message }));
        }
        return left;
      },
    );
  }
}
