import { randomBytes } from '@noble/hashes/utils.js';
import { equalBytes } from '../../lib/codecs/core/bytes.js';
import { toHex } from '../../lib/codecs/index.js';
import { fingerprintOf, identityOf } from '../../lib/nodes/identity.js';
import { type Merge, mergeHosts } from '../../lib/nodes/node-list.js';
import type { BackupContent } from '../../lib/storage/backup-content.js';
import { openBackup, readBackup, writeBackup } from '../../lib/storage/backup.js';
import type { Storage } from '../../lib/storage/storage.js';
import type { Passkey } from '../../lib/storage/vault.js';
import type { Nodes } from '../nodes/nodes.js';
import type { Preferences } from '../preferences.js';
import type { Gate } from './gate.js';
import type { NetworkKeys } from './network-keys.js';

export interface KeysView {
  publicKey: string;
  fingerprint: string;
  passkeys: Omit<Passkey, 'box'>[];
  prfSalt: Uint8Array;
  backedUpMs?: number;
  operatorName: string;
  secrets: { setupCodes: number; networkKeys: number };
  /** The nodes that still know a former identity. */
  unmoved: string[];
}

export interface Restored extends Merge {
  /** The back-up's identity was this browser's, or is its `successor` and has taken over, or is `foreign` and kept beside it. */
  identity: 'own' | 'successor' | 'foreign';
}

/** What the Keys page does with the vault. */
export class Keys {
  constructor(
    private readonly gate: Gate,
    private readonly store: Storage,
    private readonly nodes: Nodes,
    private readonly networkKeys: NetworkKeys,
    private readonly preferences: Preferences,
    private readonly nowMs: () => number,
  ) {}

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
    const names = (await this.store.secrets.all()).map(({ name }) => name);
    const countOf = (kind: string): number => names.filter((name) => name.startsWith(kind)).length;
    const hosts = await this.store.hosts.all();
    const retired = others.filter(({ borrowed }) => !borrowed);
    return {
      publicKey: toHex(own!.publicKey),
      fingerprint: fingerprintOf(own!.publicKey),
      passkeys: passkeys.map(({ credentialId, name, addedMs }) => ({ credentialId, name, addedMs })),
      prfSalt,
      backedUpMs,
      operatorName: await this.preferences.operatorName(),
      secrets: { setupCodes: countOf('setup-code/'), networkKeys: countOf('network-key/') },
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

  backUp(): Promise<Blob> {
    const { gate } = this;
    return gate.allow(3, 'To make a back-up', async () => {
      const file = await writeBackup(gate.vault, this.store, this.nowMs());
      // A full disk is a reason to make a back-up, and must not stop one.
      await gate.vault.noteBackup(this.nowMs()).catch(() => {});
      return file;
    });
  }

  /** Adds what this browser lacks, and changes nothing that it has. It can be run again if it is cut off. */
  async restore(blob: Blob): Promise<Restored> {
    const { gate, store } = this;
    const { vault } = gate;
    const file = await readBackup(blob);
    const empty = !(await vault.record());
    let content!: BackupContent;
    await gate.askPassphrase(
      'backup',
      'The passphrase that the vault had when this back-up was made',
      async (passphrase) => {
        content = await openBackup(file, passphrase, vault.stretch);
        if (empty) await vault.create(passphrase, content.identities);
      },
    );
    const known = (await vault.record())!.identities;
    const theirs = content.identities[0]!.publicKey;
    const hasRetiredOurs = content.identities.some(
      ({ publicKey, borrowed }) => !borrowed && equalBytes(publicKey, known[0]!.publicKey),
    );
    let identity: Restored['identity'] = hasRetiredOurs ? 'successor' : 'foreign';
    if (known.some(({ publicKey }) => equalBytes(publicKey, theirs))) identity = 'own';
    const purpose =
      identity === 'successor'
        ? `To restore, and take the back-up’s newer identity ${fingerprintOf(theirs)} in place of this browser’s`
        : 'To add the back-up to this browser’s vault';
    return gate.allow(empty ? 1 : 3, purpose, async () => {
      if (identity === 'successor') await vault.addIdentities(content.identities, 'first');
      else {
        await vault.addIdentities(
          content.identities.map((each) => ({ ...each, borrowed: true })),
          'last',
        );
      }
      for (const { name, value } of content.secrets) {
        await store.secrets.update(name, (stored) => stored ?? { name, box: vault.seal(name, value) });
      }
      for (const profile of content.profiles ?? []) {
        await store.profiles.update(profile.name, (stored) => stored ?? profile);
      }
      const merge = await mergeHosts(store, content.hosts);
      await this.networkKeys.readVault();
      if (empty) await vault.noteBackup(content.madeMs);
      return { ...merge, identity };
    });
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
