/**
 * The back-up file: one box, under the vault's passphrase, with the identities, hosts, profiles and secrets.
 * Sessions are never in it, since restoring one would use its nonces again.
 */
import { abytes, bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { type DocumentKind, documentError, readDocument, writeDocument } from '../codecs/core/document.js';
import { encodeText } from '../codecs/core/text.js';
import { type BackupContent, readBackupContent } from './backup-content.js';
import { MAX_LOG_COST, SALT_BYTES, type Stretch, type Stretching, open, seal } from './boxes.js';
import type { Storage } from './storage.js';
import { type Vault, wrongPassphrase } from './vault.js';

const BACKUP: DocumentKind = { format: 'framedeck-backup', version: 1, noun: 'back-up', maxBytes: 256 << 20 };

export interface BackupFile extends Stretching {
  /** An empty box, which tells a wrong passphrase from damaged content. */
  check: Uint8Array;
  box: Uint8Array;
}

export async function writeBackup(vault: Vault, store: Storage, madeMs: number): Promise<Blob> {
  const secrets = (await store.secrets.all()).flatMap(({ name, box }) => {
    const value = vault.open(name, box);
    return value ? [{ name, value }] : [];
  });
  const content: BackupContent = {
    madeMs,
    identities: await vault.identities(),
    hosts: await store.hosts.all(),
    profiles: await store.profiles.all(),
    secrets,
  };
  const json = JSON.stringify(content, (_, value: unknown) =>
    value instanceof Uint8Array ? { $hex: bytesToHex(value) } : value,
  );
  const { salt, logCost, key } = await vault.backupKey();
  return writeDocument(BACKUP, {
    logCost,
    salt: bytesToHex(salt),
    check: bytesToHex(seal(key, 'check', new Uint8Array(0))),
    content: bytesToHex(seal(key, 'backup', encodeText(json))),
  });
}

/** All that can be checked without the passphrase. */
export async function readBackup(file: Blob): Promise<BackupFile> {
  const { logCost, salt, check, content } = await readDocument(file, BACKUP);
  try {
    if (!Number.isInteger(logCost) || Number(logCost) < 1 || Number(logCost) > MAX_LOG_COST) {
      throw new RangeError('logCost');
    }
    const how = { logCost: Number(logCost), salt: abytes(hexToBytes(salt as string), SALT_BYTES) };
    return { ...how, check: hexToBytes(check as string), box: hexToBytes(content as string) };
  } catch {
    throw documentError('This back-up is damaged');
  }
}

export async function openBackup(
  file: BackupFile,
  passphrase: string,
  stretch: Stretch,
): Promise<BackupContent> {
  const key = await stretch(passphrase, file);
  const plain = open(key, 'backup', file.box);
  if (!plain && !open(key, 'check', file.check)) throw wrongPassphrase();
  if (!plain) throw documentError('The passphrase is right, but the back-up is damaged');
  return readBackupContent(plain);
}
