import { equalBytes } from '../../lib/codecs/core/bytes.js';
import { printable } from '../../lib/codecs/core/text.js';
import { type Merge, mergeHosts } from '../../lib/nodes/host-merge.js';
import { type Identity, fingerprintOf } from '../../lib/nodes/identity.js';
import { type Profile, profileSecretPrefix } from '../../lib/nodes/provision/profile.js';
import { type Grant, type Host, addSecret, putSecret, setupCodeName } from '../../lib/nodes/store.js';
import type { BackupContent } from '../../lib/storage/backup-content.js';
import { openBackup, readBackup } from '../../lib/storage/backup.js';
import type { Storage } from '../../lib/storage/storage.js';
import { type BackupCoverage, markOf } from './backup-coverage.js';
import type { Gate } from './gate.js';
import type { NetworkKeys } from './network-keys.js';
import { keyIdFor, storeKeyIds } from './stored-keys.js';

export interface Restored extends Merge {
  /** The back-up's identity was this browser's, or is its `successor` and has taken over, or is `foreign` and kept beside it. */
  identity: 'own' | 'successor' | 'foreign';
  /** The profiles that differ here from the back-up's, and were left as they are. Absent if there are none. */
  keptProfiles?: string[];
}

interface RestoreDeps {
  gate: Gate;
  store: Storage;
  networkKeys: NetworkKeys;
  coverage: BackupCoverage;
}

type Secret = BackupContent['secrets'][number];

/** Adds what this browser lacks, and takes what is newer of its nodes. It can be run again if it is cut off. */
export async function restore(deps: RestoreDeps, blob: Blob): Promise<Restored> {
  const { gate } = deps;
  const { vault } = gate;
  const file = await readBackup(blob);
  const empty = !(await vault.record());
  let content!: BackupContent;
  await gate.askPassphrase(
    'backup',
    'The passphrase that the vault had when this back-up was made',
    async (passphrase) => {
      content = await openBackup(file, passphrase, vault.deriveKey);
      if (empty) await vault.create(passphrase, content.identities);
    },
  );
  const identity = kinshipOf(content.identities, (await vault.record())!.identities);
  const purpose =
    identity === 'successor'
      ? `To restore, and take the back-up’s newer identity ${fingerprintOf(content.identities[0]!.publicKey)} in place of this browser’s`
      : 'To add the back-up to this browser’s vault';
  return gate.allow(empty ? 1 : 3, purpose, async (grant) => {
    if (identity === 'successor') await vault.addIdentities(content.identities, 'first');
    else {
      await vault.addIdentities(
        content.identities.map((each) => ({ ...each, borrowed: true })),
        'last',
      );
    }
    return { ...(await storeContent(deps, grant, content)), identity };
  });
}

function kinshipOf(theirs: Identity[], ours: Omit<Identity, 'seed'>[]): Restored['identity'] {
  if (ours.some(({ publicKey }) => equalBytes(publicKey, theirs[0]!.publicKey))) return 'own';
  const hasRetiredOurs = theirs.some(
    ({ publicKey, borrowed }) => !borrowed && equalBytes(publicKey, ours[0]!.publicKey),
  );
  return hasRetiredOurs ? 'successor' : 'foreign';
}

/** The secrets come first, so that no node is ever known to be under a key that is not yet here. */
async function storeContent(
  { gate: { vault }, store, networkKeys, coverage }: RestoreDeps,
  grant: Grant,
  content: BackupContent,
): Promise<Omit<Restored, 'identity'>> {
  // Without its `keyId`, a pasted key that is here under another label would be stored twice.
  await storeKeyIds(vault, store);
  const marks = await coverage.marks();
  const differing: Secret[] = [];
  for (const secret of content.secrets) {
    const { name, value } = secret;
    const stored = await addSecret(store, grant, name, value, keyIdFor(name, value));
    if (stored) marks.push(markOf(stored));
    else differing.push(secret);
  }

  const keptProfiles: string[] = [];
  for (const profile of content.profiles ?? []) {
    const stored = await store.profiles.update(profile.name, (old) => old ?? profile);
    const secretDiffers = differing.some(({ name }) => name.startsWith(profileSecretPrefix(profile.name)));
    if (secretDiffers || !sameEntries(stored, profile)) keptProfiles.push(printable(profile.name));
  }

  // Anyone can name our public key in a file, but only we have the seed.
  const own = content.identities.some(({ seed }) =>
    grant.identities.some((ours) => !ours.borrowed && equalBytes(ours.seed, seed)),
  );
  const hostFor = (codeName: string): Promise<Host | undefined> =>
    store.hosts.get(codeName.slice(setupCodeName('').length));
  const codes = differing.filter(({ name }) => name.startsWith(setupCodeName('')));
  const hostsBefore = await Promise.all(codes.map(({ name }) => hostFor(name)));
  const merge = await mergeHosts(store, content.hosts, { own });
  // A node that was flashed anew has another setup code, which comes along with its new key.
  for (const [i, { name, value }] of codes.entries()) {
    const [old, now] = [hostsBefore[i], await hostFor(name)];
    if (!now) continue;
    const isNewer = old
      ? old.key && now.key && !equalBytes(old.key, now.key)
      : own && !(await wasPairedAfter(store, now.nodeId, content.madeMs));
    if (!isNewer) continue;
    await putSecret(store, grant, name, value);
    marks.push(markOf((await store.secrets.get(name))!));
  }

  await networkKeys.readVault();
  const madeMs = Math.max(content.madeMs, (await vault.record())!.backedUpMs ?? -Infinity);
  await vault.noteBackup({ madeMs, identity: content.identities[0]!.publicKey }, [...new Set(marks)]);
  return { ...merge, keptProfiles: keptProfiles.length > 0 ? keptProfiles : undefined };
}

async function wasPairedAfter(store: Storage, nodeId: string, timeMs: number): Promise<boolean> {
  return (await store.log.all()).some(
    (entry) =>
      entry.nodeId === nodeId &&
      entry.action === 'Paired' &&
      entry.outcome === 'done' &&
      entry.timeMs > timeMs,
  );
}

function sameEntries(a: Profile, b: Profile): boolean {
  const textOf = ({ entries }: Profile): string =>
    JSON.stringify(entries.map(({ key, text, secret }) => [key, text, secret]));
  return textOf(a) === textOf(b);
}
