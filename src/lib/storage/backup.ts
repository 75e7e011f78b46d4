/**
 * The back-up file: one box, under the vault's passphrase, with the identities, hosts, profiles and secrets.
 * Sessions are never in it, since restoring one would use its nonces again.
 */
import { abytes, bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { type DocumentKind, documentError, readDocument, writeDocument } from '../codecs/core/document.js';
import { type BackupContent, readBackupContent, writeBackupContent } from './backup-content.js';
import { MAX_LOG_COST, SALT_BYTES, type DeriveKey, type KdfParams, open, seal } from './boxes.js';
import { type Vault, wrongPassphrase } from './vault.js';

/** The limit is Chromium's for a string, which every back-up has been, of any version. */
const BACKUP: DocumentKind = { format: 'framedeck-backup', version: 2, noun: 'back-up', maxBytes: 512 << 20 };
/** In the file it is hex, with a little around it. */
const MAX_CONTENT_BYTES = BACKUP.maxBytes / 2 - 1024;

export interface BackupFile extends KdfParams {
  version: number;
  /** An empty box, which tells a wrong passphrase from damaged content. */
  check: Uint8Array;
  box: Uint8Array;
}

/** Refuses to make a file that could not be read again. */
export async function writeBackup(vault: Vault, content: BackupContent): Promise<Blob> {
  const plain = writeBackupContent(content);
  if (plain.length > MAX_CONTENT_BYTES) {
    throw documentError(
      `This back-up would be over ${BACKUP.maxBytes >> 20} MiB, which no browser could restore. Forget the nodes that you no longer need`,
    );
  }
  const { salt, logCost, key } = await vault.backupKey();
  return writeDocument(BACKUP, {
    logCost,
    salt: bytesToHex(salt),
    check: bytesToHex(seal(key, 'check', new Uint8Array(0))),
    content: bytesToHex(seal(key, 'backup', plain)),
  });
}

/** All that can be checked without the passphrase. */
export async function readBackup(file: Blob): Promise<BackupFile> {
  const { version, logCost, salt, check, content } = await readDocument(file, BACKUP);
  try {
    if (!Number.isInteger(logCost) || Number(logCost) < 1 || Number(logCost) > MAX_LOG_COST) {
      throw new RangeError('logCost');
    }
    const how = { logCost: Number(logCost), salt: abytes(hexToBytes(salt as string), SALT_BYTES) };
    return {
      ...how,
      version: Number(version),
      check: hexToBytes(check as string),
      box: hexToBytes(content as string),
    };
  } catch {
    throw documentError('This back-up is damaged');
  }
}

export async function openBackup(
  file: BackupFile,
  passphrase: string,
  deriveKey: DeriveKey,
): Promise<BackupContent> {
  const key = await deriveKey(passphrase, file);
  const plain = open(key, 'backup', file.box);
  if (!plain && !open(key, 'check', file.check)) throw wrongPassphrase();
  if (!plain) throw documentError('The passphrase is right, but the back-up is damaged');
  return readBackupContent(plain, file.version);
}
