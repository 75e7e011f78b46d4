import { sha256 } from '@noble/hashes/sha2.js';
import { attempt } from '../../lib/codecs/core/error.js';
import { decodeText, encodeText, printable } from '../../lib/codecs/core/text.js';
import { CodecError, nodeLink, toHex } from '../../lib/codecs/index.js';
import { LinkError } from '../../lib/nodes/errors.js';
import { changeHost } from '../../lib/nodes/hosts.js';
import {
  type Profile,
  fillIn,
  profileFrom,
  profileSecretName,
  profileSecretPrefix,
  wantedBy,
} from '../../lib/nodes/provision/profile.js';
import {
  type Comparison,
  compare,
  describeFault,
  disclosureOf,
  parseValue,
  settingFor,
} from '../../lib/nodes/provision/values.js';
import { SECRET_KEYS, readValue } from '../../lib/nodes/sheet/cells.js';
import { type Grant, type Host, getSecret, putSecret } from '../../lib/nodes/store.js';
import { levelFor } from '../../lib/nodes/writing.js';
import type { Storage } from '../../lib/storage/storage.js';
import type { Gate } from '../keys/gate.js';
import type { Nodes } from '../nodes/nodes.js';

export interface DriftLine {
  label: string;
  /** `own` is for a value that the sheet gave this node in place of the profile's. */
  verdict: Comparison['verdict'] | 'own';
  wanted: string;
  found: string;
}

/** By `name`, or by the place of an entry. */
export type ProfileErrors = Record<string, string>;

const MAX_NAME_CHARACTERS = 64;
const MAX_ENTRIES = 256;
const MAX_TEXT_CHARACTERS = 2000;
/** A first node, to try placeholders on. Each row's values are checked before a run. */
const EXAMPLE = { n: 1, nodeId: '1'.padStart(16, '0') };

export class Profiles {
  constructor(
    private readonly store: Storage,
    private readonly gate: Gate,
    private readonly nodes: Nodes,
  ) {}

  list(): Promise<Profile[]> {
    return this.store.profiles.all();
  }

  /** Not yet named or stored. */
  async draftFrom(nodeId: string): Promise<Profile> {
    return profileFrom((await this.#readHost(nodeId)).snapshot);
  }

  /** A secret's text goes to the vault; left empty, it keeps the one that is there. Returns what is wrong, if anything. */
  async save(draft: Profile, isNew: boolean): Promise<ProfileErrors | undefined> {
    const { store } = this;
    const name = draft.name.trim();
    const stored = await store.profiles.get(name);
    const described = [
      ...(draft.settings ?? []),
      ...(await store.hosts.all()).flatMap(({ snapshot }) => snapshot?.settings ?? []),
    ];
    const secretKeys = new Set([
      ...SECRET_KEYS,
      ...described
        .filter((setting) => nodeLink.hasFlag(setting, 'secret'))
        .map(({ key }) => key.toLowerCase()),
    ]);
    const entries = draft.entries.map(({ key: typed, text, secret }) => {
      const key = typed.trim().toLowerCase();
      return { key, text: text.trim(), secret: secret || secretKeys.has(key) };
    });

    const errors: ProfileErrors = {};
    if (name === '' || name.length > MAX_NAME_CHARACTERS) {
      errors.name = `Give it a name of up to ${MAX_NAME_CHARACTERS} characters`;
    } else if (stored && isNew) errors.name = 'A profile has this name already';
    else if (entries.length > MAX_ENTRIES) errors.name = `A profile has at most ${MAX_ENTRIES} settings`;
    for (const [i, entry] of entries.slice(0, MAX_ENTRIES).entries()) {
      const keeps =
        entry.secret &&
        entry.text === '' &&
        stored?.entries.some(({ key, secret }) => secret && key === entry.key);
      const repeated = entries.findIndex(({ key }) => key === entry.key) < i;
      const fault = repeated
        ? 'This setting is in the profile twice'
        : keeps
          ? undefined
          : faultOf(entry, draft);
      if (fault) errors[i] = fault;
    }
    if (Object.keys(errors).length > 0) return errors;

    const typed = entries.filter(({ secret, text }) => secret && text !== '');
    if (typed.length > 0) {
      await this.gate.allow(2, `To store the secrets of “${printable(name)}”`, async (grant) => {
        for (const { key, text } of typed) {
          await putSecret(store, grant, profileSecretName(name, key), encodeText(text));
        }
      });
    }
    const clear = entries.map((entry) => (entry.secret ? { ...entry, text: '' } : entry));
    await store.profiles.update(name, () => ({ name, entries: clear, settings: draft.settings }));
    await this.#dropSecrets(name, clear);
    return undefined;
  }

  async remove(name: string): Promise<void> {
    await this.store.profiles.update(name, () => undefined);
    await this.#dropSecrets(name, []);
  }

  /** By key. */
  async secretsOf(grant: Grant, profile: Profile | undefined): Promise<Map<string, string>> {
    const secrets = new Map<string, string>();
    for (const { key } of profile?.entries.filter(({ secret }) => secret) ?? []) {
      const plain = await getSecret(this.store, grant, profileSecretName(profile!.name, key));
      if (!plain) {
        throw new LinkError(
          'NotAllowed',
          `The profile’s ${printable(key)} is not in the vault. Edit the profile, and enter it again`,
        );
      }
      secrets.set(key, decodeText(plain));
    }
    return secrets;
  }

  /** The profile that the node was given last, and its number there. */
  async assignmentOf(nodeId: string): Promise<Host['profile']> {
    return (await this.store.hosts.get(nodeId))?.profile;
  }

  /** Against the node's settings as they were last read. It needs neither the node nor the vault. */
  async drift(nodeId: string, name: string, n: number): Promise<DriftLine[]> {
    const [{ snapshot, profile: assigned }, profile] = [await this.#readHost(nodeId), await this.#get(name)];
    return compare(snapshot, wantedBy(profile, { n, nodeId }, new Map())).map(
      ({ wanted: { key, text }, setting, verdict, found }) => {
        const label = printable(setting?.label ?? key);
        const value = setting && snapshot.values[snapshot.settings.indexOf(setting)]!;
        const isOwn = assigned?.name === name && assigned.overridden.includes(key);
        if (!profile.entries.find((entry) => entry.key === key)!.secret) {
          return { label, verdict: isOwn ? 'own' : verdict, wanted: printable(text), found };
        }
        if (!value || disclosureOf(setting, { secret: true })) {
          return { label, verdict, wanted: 'a secret', found };
        }
        const isSet = value.some(Boolean);
        return {
          label,
          verdict: isOwn ? 'own' : isSet ? 'unknown' : 'differs',
          wanted: 'a secret',
          found: isSet ? 'set' : 'not set',
        };
      },
    );
  }

  /**
   * Reads the node, gives it those of the profile's values that it lacks, less those that its sheet overrode, and
   * makes it the node's profile. Returns how many settings the node has stored.
   */
  async apply(nodeId: string, name: string, n: number): Promise<number> {
    const [{ snapshot: last, profile: assigned }, profile] = [
      await this.#readHost(nodeId),
      await this.#get(name),
    ];
    const overridden = assigned?.name === name ? assigned.overridden : [];
    const level = levelFor(profile.entries.flatMap(({ key }) => settingFor(last.settings, key) ?? []));
    const purpose = `To apply the profile “${printable(name)}” to`;
    return this.nodes.inOneAction(level, nodeId, 'Applying the profile', purpose, async (node, grant) => {
      const wanted = wantedBy(profile, { n, nodeId }, await this.secretsOf(grant, profile)).filter(
        ({ key }) => !overridden.includes(key),
      );
      const snapshot = await node.read();
      if (snapshot.trialId !== 0) {
        throw new LinkError(
          'NotAllowed',
          'The node has values on trial, so its stored ones cannot be read. Nothing was written. Try again once the trial has ended',
        );
      }
      const found = compare(snapshot, wanted);
      const impossible = found.find(({ verdict }) => verdict === 'impossible');
      if (impossible) throw new LinkError('NotAllowed', describeFault(impossible.wanted, impossible.found));
      const changes = found.flatMap(({ change }) => change ?? []);
      if (changes.length > 0) await node.write(snapshot, changes);
      await changeHost(this.store, nodeId, () => ({ profile: { name, n, overridden } }));
      return changes.length;
    });
  }

  /** It differs after any edit. A secret counts by its sealed box, which says nothing of it. */
  async stampOf({ name, entries }: Profile): Promise<string> {
    const parts = entries.map(async ({ key, text, secret }) => {
      const stored = secret ? await this.store.secrets.get(profileSecretName(name, key)) : undefined;
      return [key, text, stored && toHex(stored.box)];
    });
    return toHex(sha256(encodeText(JSON.stringify(await Promise.all(parts)))));
  }

  async #get(name: string): Promise<Profile> {
    const profile = await this.store.profiles.get(name);
    if (!profile) throw new LinkError('NotAllowed', 'That profile has been removed');
    return profile;
  }

  async #readHost(nodeId: string): Promise<Host & Required<Pick<Host, 'snapshot'>>> {
    const host = await this.store.hosts.get(nodeId);
    if (!host?.snapshot) throw new LinkError('NotAllowed', 'Read the node first');
    return { ...host, snapshot: host.snapshot };
  }

  /** By what the vault has, since a back-up can bring secrets of entries that the profile no longer lists. */
  async #dropSecrets(profile: string, kept: Profile['entries']): Promise<void> {
    const names = kept.filter(({ secret }) => secret).map(({ key }) => profileSecretName(profile, key));
    for (const { name } of await this.store.secrets.all()) {
      if (name.startsWith(profileSecretPrefix(profile)) && !names.includes(name)) {
        await this.store.secrets.update(name, () => undefined);
      }
    }
  }
}

function faultOf(
  { key, text, secret }: Profile['entries'][number],
  { settings = [] }: Profile,
): string | undefined {
  if (key === '') return 'Enter the setting’s key';
  if (key === 'id' || key === 'code') return 'Each node has its own, so it belongs in the sheet';
  if (text === '') return 'Enter a value, or remove the setting';
  if (text.length > MAX_TEXT_CHARACTERS) return 'This is too long for any setting';
  const filled = attempt(() => readValue(key, secret ? text : fillIn(text, EXAMPLE)));
  if (filled instanceof CodecError) return filled.message;
  const setting = settingFor(settings, key);
  const value = setting && (disclosureOf(setting, { secret }) ?? parseValue(setting, filled));
  return typeof value === 'string' ? value : undefined;
}
