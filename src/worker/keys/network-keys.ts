import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';
import { parseKey } from '../../lib/analysis/keys/hint-text.js';
import type { HintKind } from '../../lib/analysis/views/decryption.js';
import { type Hints, MAX_KEYS, type NetworkKey } from '../../lib/analysis/keys/hints.js';
import { equalBytes } from '../../lib/codecs/core/bytes.js';
import { printable } from '../../lib/codecs/core/text.js';
import { CodecError, nodeLink, toHex } from '../../lib/codecs/index.js';
import {
  type Host,
  type NodeStore,
  PASTED_KEY_PREFIX,
  type StoredSecret,
  putSecret,
} from '../../lib/nodes/store.js';
import { Emitter } from '../emitter.js';
import type { Gate } from './gate.js';
import { type KeyStanding, formerLabel, labelFor, nameNodes, shortKeyId, standingsOf } from './key-labels.js';
import { type StoredKey, encodePastedKey, keysAmong, openKey, storeKeyIds } from './stored-keys.js';
import { type TypedHint, TypedHints } from './typed-hints.js';

export interface NetworkKeysStatus {
  /** In the order in which the capture counts them. A key itself leaves the worker only through `reveal`. */
  keys: {
    id: number;
    keyId: string;
    shortId: string;
    /** No two are the same. */
    label: string;
    isThread: boolean;
    remembered: boolean;
    channel?: number;
    /** The known nodes that have it or may have, in words. */
    neededFor?: string;
  }[];
  /** How many of the vault's keys are not among them. */
  unlisted: number;
  hints: TypedHint[];
}

interface Entry extends NetworkKey {
  id: number;
  keyId: string;
  /** Absent for a key that came with a node, and is labelled after its nodes. */
  ownLabel?: string;
  /** The node that it came with, which names it while the vault does not. */
  node?: Host;
  /** A review has looked for it in the vault. A key is stored before it is written, so no node has one that is not there. */
  reviewed?: boolean;
  /** The vault has it in another form. */
  edited?: boolean;
}

type NewEntry = Omit<Entry, 'id' | 'keyId' | 'label'> & { id?: number };

/** The keys, contexts and addresses with which captures are read. They are in memory, and keys may be in the vault too. */
export class NetworkKeys {
  readonly hintsChanged = new Emitter<[Hints]>();
  readonly removed = new Emitter<[keyId: string]>();
  readonly #hints = new TypedHints();
  readonly contexts = this.#hints.contexts;
  #entries: Entry[] = [];
  /** By key id, as of the last review. */
  #standings = new Map<string, KeyStanding>();
  #storedKeys = 0;
  #nextId = 1;
  #wasUnlocked = false;

  constructor(
    private readonly gate: Gate,
    private readonly store: NodeStore,
    private readonly onChange: () => void,
  ) {}

  get status(): NetworkKeysStatus {
    return {
      keys: this.#entries.map(({ id, keyId, label, dataset, edited }) => ({
        id,
        keyId,
        shortId: shortKeyId(keyId),
        label,
        isThread: dataset !== undefined,
        remembered: this.#isStored(keyId) && !edited,
        channel: dataset?.channel,
        neededFor: nameNodes(this.#standing(keyId).users) || undefined,
      })),
      unlisted: this.#storedKeys - this.#entries.filter(({ keyId }) => this.#isStored(keyId)).length,
      hints: this.#hints.listed,
    };
  }

  /** A key or a Thread dataset, as it was pasted. Returns its id. */
  add(text: string): number {
    const { key, dataset } = parseKey(text);
    const known = this.#find(key);
    if (known && !dataset) return known.id;
    const ownLabel = dataset?.name ? printable(dataset.name) : (known?.label ?? `Key ${this.#nextId}`);
    const edited = dataset !== undefined && this.#isStored(nodeLink.keyIdOf(key));
    return this.#put({ ...known, key, ownLabel, dataset, edited });
  }

  /** For a key that the console came by itself. A full list takes no more, and then the id is 0. */
  use(key: Uint8Array, ownLabel: string): number {
    return this.#offer({ key, ownLabel });
  }

  /** The same, for a key that this node has or is about to get. */
  useForNode(key: Uint8Array, host: Host): number {
    return this.#offer({ key, node: host });
  }

  keyOf(id: number): Uint8Array {
    return this.#entry(id).key;
  }

  /** In hex. Whoever has it can read and send its network's frames, so this takes the level of a setup code. */
  reveal(id: number): Promise<string> {
    const { key, label } = this.#entry(id);
    return this.gate.allow(3, `To show ${label}`, () => Promise.resolve(toHex(key)));
  }

  /** Takes it out of the vault too. Refuses a stored key that a known node still needs. */
  async remove(id: number): Promise<void> {
    const { keyId, label } = this.#entry(id);
    const removable = async (): Promise<string[]> => {
      await this.review();
      const { names, users } = this.#standing(keyId);
      if (users.length === 0 || names.length === 0) return names;
      const them = users.length === 1 ? 'that node' : 'those nodes';
      throw new CodecError(
        'key',
        'InUse',
        `${label} cannot be removed: it is needed for ${nameNodes(users)}, and a node never gives its key back. First give ${them} another key, or forget ${them}. If the key was changed elsewhere, press Read now`,
      );
    };
    if ((await removable()).length > 0) {
      await this.gate.allow(2, `To remove ${label} from the vault for good`, async () => {
        for (const name of await removable()) await this.store.secrets.update(name, () => undefined);
      });
    }
    this.#entries = this.#entries.filter((entry) => entry.id !== id);
    this.removed.emit(keyId);
    this.#changed();
    await this.review();
  }

  /** A node's key stays in the vault as it was. */
  async reverse(id: number): Promise<void> {
    const entry = this.#entry(id);
    const name = this.#pastedName(entry.keyId);
    this.#put({
      ...entry,
      key: entry.key.toReversed(),
      ownLabel: entry.ownLabel ?? `${entry.label}, reversed`,
    });
    if (name) await this.#store(id, name);
  }

  remember(id: number): Promise<void> {
    return this.#store(id);
  }

  /** To be called when the vault may have been unlocked. Keys stay in use when it locks again. */
  async followVault(): Promise<void> {
    const { vault } = this.gate;
    const opened = vault.unlocked && !this.#wasUnlocked;
    this.#wasUnlocked = vault.unlocked;
    if (!opened) return;
    await this.readVault();
    await storeKeyIds(vault, this.store);
  }

  /** Takes the vault's keys into use as far as the list has room: the pasted ones, those that nodes need, and then the rest. */
  async readVault(): Promise<void> {
    const { vault } = this.gate;
    const secrets = await this.#review();
    const rankOf = ({ name, keyId = '' }: StoredSecret): number =>
      name.startsWith(PASTED_KEY_PREFIX) ? 0 : this.#standing(keyId).users.length > 0 ? 1 : 2;
    for (const secret of secrets.sort((a, b) => rankOf(a) - rankOf(b))) {
      const stored = vault.unlocked ? openKey(vault, secret) : undefined;
      if (stored) this.#offer(entryFor(stored));
    }
  }

  /** Puts a node's keys from the vault into the list, also if that is full. */
  listKeysOf(nodeId: string): Promise<void> {
    return this.gate.allow(1, 'To use the node’s network key', async (grant) => {
      const needed = (await this.#review()).filter(({ keyId = '' }) =>
        this.#standing(keyId).users.some((user) => user.nodeId === nodeId),
      );
      if (needed.length === 0) throw new CodecError('key', 'NoKey', 'The vault has no key of that node');
      for (const stored of needed.flatMap((secret) => openKey(grant, secret) ?? [])) {
        if (!this.#find(stored.key)) this.#put(entryFor(stored));
      }
    });
  }

  /** Looks anew which keys are in the vault, and which nodes need them. It reads every host, and needs no unlocking. */
  async review(): Promise<void> {
    await this.#review();
  }

  addHint(kind: HintKind, text: string): void {
    this.#hints.add(kind, text);
    this.#changed();
  }

  /** `text` is as the status has it. */
  removeHint(kind: HintKind, text: string): void {
    this.#hints.remove(kind, text);
    this.#changed();
  }

  /** Returns the vault's network keys. */
  async #review(): Promise<StoredSecret[]> {
    const [hosts, secrets] = await Promise.all([this.store.hosts.all(), this.store.secrets.all()]);
    const keys = keysAmong(this.gate.vault, secrets);
    this.#standings = standingsOf(hosts, keys);
    for (const entry of this.#entries) entry.reviewed = true;
    // Until it is unlocked, each key that has no id may be another.
    this.#storedKeys = new Set(keys.map(({ name, keyId }) => keyId ?? name).filter(Boolean)).size;
    this.#relabel();
    this.onChange();
    return keys;
  }

  /** Under `name`, or else that of its pasted record. The same key may be stored as a node's, and that record is not ours to write. */
  #store(id: number, name?: string): Promise<void> {
    return this.gate.allow(1, `To remember ${this.#entry(id).label}`, async (grant) => {
      await this.review();
      const entry = this.#entry(id);
      name ??= this.#pastedName(entry.keyId) ?? PASTED_KEY_PREFIX + bytesToHex(randomBytes(8));
      const plain = encodePastedKey({ ...entry, label: entry.ownLabel ?? entry.label });
      await putSecret(this.store, grant, name, plain, entry.keyId);
      entry.edited = false;
      await this.review();
    });
  }

  #standing(keyId: string): KeyStanding {
    return this.#standings.get(keyId) ?? { names: [], users: [] };
  }

  #isStored(keyId: string): boolean {
    return this.#standing(keyId).names.length > 0;
  }

  #pastedName(keyId: string): string | undefined {
    return this.#standing(keyId).names.find((name) => name.startsWith(PASTED_KEY_PREFIX));
  }

  #find(key: Uint8Array): Entry | undefined {
    return this.#entries.find((entry) => equalBytes(entry.key, key));
  }

  #entry(id: number): Entry {
    const entry = this.#entries.find((candidate) => candidate.id === id);
    if (!entry) throw new CodecError('key', 'NoKey', 'That key has been removed');
    return entry;
  }

  #offer(entry: NewEntry): number {
    return this.#find(entry.key)?.id ?? (this.#entries.length < MAX_KEYS ? this.#put(entry) : 0);
  }

  /** In a full list, a node's key gives way: it stays in the vault, and still reaches its nodes. */
  #put(fields: NewEntry): number {
    const at = this.#entries.findIndex(({ id }) => id === fields.id);
    if (at < 0 && this.#entries.length === MAX_KEYS) {
      const spare = this.#entries.find(
        ({ ownLabel, keyId }) => ownLabel === undefined && this.#isStored(keyId),
      );
      if (!spare) {
        throw new CodecError('key', 'TooMany', `There are ${MAX_KEYS} keys already. Remove one first`);
      }
      this.#entries = this.#entries.filter((entry) => entry !== spare);
    }
    const entry = {
      ...fields,
      id: fields.id ?? this.#nextId++,
      keyId: nodeLink.keyIdOf(fields.key),
      label: '',
    };
    this.#entries = at < 0 ? [...this.#entries, entry] : this.#entries.with(at, entry);
    this.#changed();
    return entry.id;
  }

  /** In place, so that the capture has the new labels without being read again. */
  #relabel(): void {
    const labels = this.#entries.map(
      ({ ownLabel, node, reviewed, keyId }) =>
        ownLabel ??
        this.#standing(keyId).label ??
        (node ? (reviewed ? formerLabel : labelFor)([node]) : 'Key'),
    );
    for (const [i, entry] of this.#entries.entries()) {
      const label = labels[i]!;
      const isShared = labels.indexOf(label) !== labels.lastIndexOf(label);
      entry.label = isShared ? `${label} (${shortKeyId(entry.keyId)})` : label;
    }
  }

  #changed(): void {
    this.#relabel();
    this.hintsChanged.emit({ ...this.#hints.values, keys: this.#entries });
    this.onChange();
  }
}

function entryFor({ key, label, dataset }: StoredKey): NewEntry {
  return { key, dataset, ownLabel: label };
}
