import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';
import {
  parseAddressPair,
  parseContext,
  parseKey,
  parseKeySequence,
  spellAddressPair,
  spellContext,
} from '../../lib/analysis/network/hint-text.js';
import type { HintKind } from '../../lib/analysis/network/decryption.js';
import { type AddressPair, type Hints, MAX_KEYS, type NetworkKey } from '../../lib/analysis/network/hints.js';
import { equalBytes } from '../../lib/codecs/core/bytes.js';
import { decodeText, encodeText, printable } from '../../lib/codecs/core/text.js';
import { CodecError, ipv6, toHex } from '../../lib/codecs/index.js';
import { type NodeStore, putSecret } from '../../lib/nodes/store.js';
import type { Gate } from './gate.js';

export interface NetworkKeysStatus {
  /** In the order in which the capture counts them. The keys themselves never leave the worker. */
  keys: { id: number; label: string; isThread: boolean; remembered: boolean; channel?: number }[];
  hints: { kind: HintKind; text: string }[];
}

interface Entry extends NetworkKey {
  id: number;
  /** Its name among the vault's secrets. */
  secret?: string;
  /** The vault has it in another form. */
  edited?: boolean;
}

/** A pasted key is stored as JSON; see `remember`. That of a node is stored by the node link, as its 16 bytes. */
const PASTED = 'network-key/pasted/';
const ANY = 'network-key/';

/** The keys, contexts and addresses with which captures are read. They are in memory, and keys may be in the vault too. */
export class NetworkKeys {
  readonly contexts = new Map<number, ipv6.Prefix>();
  #entries: Entry[] = [];
  #addresses: AddressPair[] = [];
  #sequences: number[] = [];
  #nextId = 1;
  #wasUnlocked = false;

  constructor(
    private readonly gate: Gate,
    private readonly store: NodeStore,
    private readonly onHints: (hints: Hints) => void,
    private readonly onChange: () => void,
  ) {}

  get status(): NetworkKeysStatus {
    const listed = (kind: HintKind, texts: string[]): NetworkKeysStatus['hints'] =>
      texts.map((text) => ({ kind, text }));
    return {
      keys: this.#entries.map(({ id, label, dataset, secret, edited }) => ({
        id,
        label,
        isThread: dataset !== undefined,
        remembered: secret !== undefined && !edited,
        channel: dataset?.channel,
      })),
      hints: [
        ...listed('context', [...this.contexts].map(spellContext)),
        ...listed('address', this.#addresses.map(spellAddressPair)),
        ...listed('sequence', this.#sequences.map(String)),
      ],
    };
  }

  /** A key or a Thread dataset, as it was pasted. Returns its id. */
  add(text: string): number {
    const { key, dataset } = parseKey(text);
    const known = this.#find(key);
    if (known && !dataset) return known.id;
    const label = dataset?.name ? printable(dataset.name) : (known?.label ?? `Key ${this.#nextId}`);
    return this.#put({ ...known, key, label, dataset, edited: known?.secret !== undefined });
  }

  /** For a key that the console came by itself. A full list takes no more, and then the id is 0. */
  use(key: Uint8Array, label: string): number {
    return this.#find(key)?.id ?? (this.#entries.length < MAX_KEYS ? this.#put({ key, label }) : 0);
  }

  keyOf(id: number): Uint8Array {
    return this.#entry(id).key;
  }

  /** Takes it out of the vault too, if it was pasted. A node's key stays there, since it is the way to that node. */
  async remove(id: number): Promise<void> {
    const { secret, label } = this.#entry(id);
    if (secret?.startsWith(PASTED)) {
      await this.gate.allow(2, `To remove ${label} from the vault`, () =>
        this.store.secrets.update(secret, () => undefined),
      );
    }
    this.#entries = this.#entries.filter((entry) => entry.id !== id);
    this.#changed();
  }

  async reverse(id: number): Promise<void> {
    const entry = this.#entry(id);
    this.#put({ ...entry, key: entry.key.toReversed(), edited: entry.secret !== undefined });
    if (entry.secret?.startsWith(PASTED)) await this.remember(id);
  }

  remember(id: number): Promise<void> {
    return this.gate.allow(1, `To remember ${this.#entry(id).label}`, async (grant) => {
      const entry = this.#entry(id);
      const { key, label, dataset } = entry;
      // The same key may be stored as a node's, and that record is not ours to write.
      const secret = entry.secret?.startsWith(PASTED) ? entry.secret : PASTED + bytesToHex(randomBytes(8));
      const prefix = dataset?.meshLocalPrefix && ipv6.formatPrefix(dataset.meshLocalPrefix);
      const stored = { key: toHex(key), label, dataset: dataset && { ...dataset, meshLocalPrefix: prefix } };
      await putSecret(this.store, grant, secret, encodeText(JSON.stringify(stored)));
      Object.assign(entry, { secret, edited: false });
      this.onChange();
    });
  }

  /** To be called when the vault may have been unlocked. Keys stay in use when it locks again. */
  async followVault(): Promise<void> {
    const { vault } = this.gate;
    const opened = vault.unlocked && !this.#wasUnlocked;
    this.#wasUnlocked = vault.unlocked;
    if (opened) await this.readVault();
  }

  /** Takes the vault's keys into use. */
  async readVault(): Promise<void> {
    const { vault } = this.gate;
    const secrets = (await this.store.secrets.all()).filter(({ name }) => name.startsWith(ANY));
    for (const { name, box } of secrets.sort(
      (a, b) => Number(b.name.startsWith(PASTED)) - Number(a.name.startsWith(PASTED)),
    )) {
      const plain = vault.unlocked ? vault.open(name, box) : undefined;
      const entry =
        plain &&
        (name.startsWith(PASTED)
          ? revive(plain)
          : { key: plain, label: `Key of node ${name.split('/')[1]}` });
      if (entry?.key.length !== 16) continue;
      const known = this.#find(entry.key);
      if (known) known.secret ??= name;
      else if (this.#entries.length < MAX_KEYS) this.#put({ ...entry, secret: name });
    }
    this.onChange();
  }

  addHint(kind: HintKind, text: string): void {
    if (kind === 'context') this.contexts.set(...parseContext(text));
    if (kind === 'sequence') this.#sequences = [...new Set([...this.#sequences, parseKeySequence(text)])];
    if (kind === 'address') {
      const pair = parseAddressPair(text);
      this.#addresses = [
        ...this.#addresses.filter(({ pan, short }) => pan !== pair.pan || short !== pair.short),
        pair,
      ];
    }
    this.#changed();
  }

  /** `text` is as the status has it. */
  removeHint(kind: HintKind, text: string): void {
    if (kind === 'context') this.contexts.delete(parseContext(text)[0]);
    if (kind === 'sequence') {
      this.#sequences = this.#sequences.filter((sequence) => String(sequence) !== text);
    }
    if (kind === 'address') {
      this.#addresses = this.#addresses.filter((pair) => spellAddressPair(pair) !== text);
    }
    this.#changed();
  }

  #find(key: Uint8Array): Entry | undefined {
    return this.#entries.find((entry) => equalBytes(entry.key, key));
  }

  #entry(id: number): Entry {
    const entry = this.#entries.find((candidate) => candidate.id === id);
    if (!entry) throw new CodecError('key', 'NoKey', 'That key has been removed');
    return entry;
  }

  #put(entry: Omit<Entry, 'id'> & { id?: number }): number {
    const at = this.#entries.findIndex(({ id }) => id === entry.id);
    if (at < 0 && this.#entries.length === MAX_KEYS) {
      throw new CodecError('key', 'TooMany', `There are ${MAX_KEYS} keys already. Remove one first`);
    }
    const id = entry.id ?? this.#nextId++;
    this.#entries = at < 0 ? [...this.#entries, { ...entry, id }] : this.#entries.with(at, { ...entry, id });
    this.#changed();
    return id;
  }

  #changed(): void {
    this.onHints({
      keys: this.#entries,
      contexts: new Map(this.contexts),
      addresses: this.#addresses,
      keySequences: this.#sequences,
    });
    this.onChange();
  }
}

function revive(plain: Uint8Array): NetworkKey {
  type Stored = {
    key: string;
    label: string;
    dataset?: Omit<NonNullable<NetworkKey['dataset']>, 'meshLocalPrefix'> & { meshLocalPrefix?: string };
  };
  const { key, label, dataset } = JSON.parse(decodeText(plain)) as Stored;
  const meshLocalPrefix =
    dataset?.meshLocalPrefix === undefined ? undefined : ipv6.parsePrefix(dataset.meshLocalPrefix);
  return { key: parseKey(key).key, label, dataset: dataset && { ...dataset, meshLocalPrefix } };
}
