/**
 * What is in no back-up and could not be got again: the identity and the secrets. A node's settings and its public key
 * can be read from it anew, and a profile can be taken from a node.
 */
import { toHex } from '../../lib/codecs/index.js';
import { type NodeStore, type StoredSecret, givenKeyOf, setupCodeName } from '../../lib/nodes/store.js';
import type { Vault, VaultRecord } from '../../lib/storage/vault.js';
import { isNetworkKey, keysAmong } from './stored-keys.js';

export type Unsaved = 'identity' | 'network key' | 'setup code' | 'profile secret';

/** The start of the box's random nonce: it changes with the value, and says nothing of it. */
export function markOf({ box }: StoredSecret): string {
  return toHex(box.subarray(0, 8));
}

export class BackupCoverage {
  /** What the log says of a back-up that has left no marks. */
  #inferred: { backedUpMs: number; marks: Set<string> } | undefined;

  constructor(
    private readonly vault: Vault,
    private readonly store: NodeStore,
  ) {}

  async unsaved(): Promise<Unsaved[]> {
    const record = await this.vault.record();
    if (!record) return [];
    const secrets = await this.store.secrets.all();
    const marks = await this.#marks(record, secrets);
    const isSaved = (secret: StoredSecret): boolean => marks.has(markOf(secret));
    // One copy of a key serves all nodes that have it.
    const keys = keysAmong(this.vault, secrets);
    const savedKeyIds = new Set(['', ...keys.filter(isSaved).flatMap(({ keyId }) => keyId ?? [])]);
    const others = secrets.filter((secret) => !isNetworkKey(secret.name) && !isSaved(secret));
    const isCode = ({ name }: StoredSecret): boolean => name.startsWith(setupCodeName(''));
    const due: Record<Unsaved, boolean> = {
      identity: record.backedUpMs === undefined,
      'network key': keys.some((key) =>
        key.keyId === undefined ? !isSaved(key) : !savedKeyIds.has(key.keyId),
      ),
      'setup code': others.some(isCode),
      'profile secret': !others.every(isCode),
    };
    return (Object.keys(due) as Unsaved[]).filter((kind) => due[kind]);
  }

  /** The marks of those stored secrets that are in a back-up. */
  async marks(): Promise<string[]> {
    const [record, secrets] = [await this.vault.record(), await this.store.secrets.all()];
    const marks = record && (await this.#marks(record, secrets));
    return secrets.map(markOf).filter((mark) => marks?.has(mark));
  }

  async #marks({ backedUp, backedUpMs }: VaultRecord, secrets: StoredSecret[]): Promise<Set<string>> {
    if (backedUp !== undefined || backedUpMs === undefined) return new Set(backedUp?.split(' '));
    if (this.#inferred?.backedUpMs !== backedUpMs) {
      this.#inferred = { backedUpMs, marks: await this.#inferMarks(backedUpMs, secrets) };
    }
    return this.#inferred.marks;
  }

  /**
   * Release 0.1 noted only the time of a back-up, and its log tells which nodes got a secret after that. Nothing dates a
   * pasted key or a profile's secret, so those count as unsaved.
   */
  async #inferMarks(backedUpMs: number, secrets: StoredSecret[]): Promise<Set<string>> {
    const later = (await this.store.log.all()).filter(({ timeMs }) => timeMs >= backedUpMs);
    const paired = new Set(
      later.filter(({ action }) => action === 'Paired').map(({ nodeId }) => setupCodeName(nodeId)),
    );
    const keyed = new Set(
      later.filter(({ action }) => action.includes('→ a new secret')).map(({ nodeId }) => nodeId),
    );
    const isOlder = ({ name }: StoredSecret): boolean => {
      const given = givenKeyOf(name);
      return given ? !keyed.has(given.nodeId) : name.startsWith(setupCodeName('')) && !paired.has(name);
    };
    return new Set(secrets.filter(isOlder).map(markOf));
  }
}
