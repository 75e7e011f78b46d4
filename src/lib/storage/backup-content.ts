/** What is in a back-up's box. Whoever knows the passphrase can put anything there, so all is checked before any is stored. */
import { hexToBytes } from '@noble/hashes/utils.js';
import { decode, encode } from 'cborg';
import { documentError } from '../codecs/core/document.js';
import { decodeText } from '../codecs/core/text.js';
import type { Identity } from '../nodes/identity.js';
import type { Profile } from '../nodes/provision/profile.js';
import type { Host } from '../nodes/store.js';

export interface BackupContent {
  madeMs: number;
  identities: Identity[];
  hosts: Host[];
  profiles?: Profile[];
  secrets: { name: string; value: Uint8Array }[];
}

type Test = (value: unknown) => boolean;

const isText: Test = (value) => typeof value === 'string';
const isFlag: Test = (value) => typeof value === 'boolean';
const isWhole: Test = Number.isSafeInteger;
const isTime: Test = (value) => typeof value === 'number' && !Number.isNaN(new Date(value).getTime());
const isBytes: Test = (value) => value instanceof Uint8Array;
const isKey: Test = (value) => value instanceof Uint8Array && value.length === 32;

function optional(test: Test): Test {
  return (value) => value === undefined || test(value);
}

function listOf(test: Test): Test {
  return (value) => Array.isArray(value) && value.every(test);
}

/** The type makes a new member of what is stored need its test here. */
function shaped<T>(tests: Record<keyof T, Test>, holds: (value: T) => boolean = () => true): Test {
  return (value) =>
    value instanceof Object &&
    Object.entries<Test>(tests).every(([name, test]) => test((value as Record<string, unknown>)[name])) &&
    holds(value as T);
}

type Snapshot = NonNullable<Host['snapshot']>;

const areSettings = listOf(
  shaped<Snapshot['settings'][number]>({
    key: isText,
    label: isText,
    type: isWhole,
    writeLevel: isWhole,
    flags: isWhole,
    min: isWhole,
    max: isWhole,
    extra: isText,
  }),
);

/** Thousands of nodes may share one description, which is then checked once. */
function checkedOnce(test: Test): Test {
  const passed = new WeakSet<object>();
  return (value) => value instanceof Object && (passed.has(value) || (test(value) && !!passed.add(value)));
}

const isSnapshot = shaped<Snapshot>(
  {
    settings: checkedOnce(areSettings),
    values: listOf(isBytes),
    revision: isWhole,
    trialId: isWhole,
    readMs: isTime,
    keySince: optional(isWhole),
  },
  ({ settings, values }) => settings.length === values.length,
);

const isHost = shaped<Host>(
  {
    nodeId: isText,
    alias: optional(isWhole),
    name: isText,
    model: isText,
    key: optional(isKey),
    newKey: optional(isKey),
    operator: optional(isKey),
    moving: optional(isFlag),
    addresses: listOf(isText),
    lastSeenMs: optional(isTime),
    snapshot: optional(isSnapshot),
    listed: optional(
      shaped<NonNullable<Host['listed']>>({ revision: isWhole, overReadMs: optional(isTime) }),
    ),
    profile: optional(
      shaped<NonNullable<Host['profile']>>({ name: isText, n: isWhole, overridden: listOf(isText) }),
    ),
  },
  ({ nodeId }) => /^[\da-f]{16}$/.test(nodeId),
);

const isProfile = shaped<Profile>({
  name: isText,
  entries: listOf(shaped<Profile['entries'][number]>({ key: isText, text: isText, secret: isFlag })),
  settings: optional(areSettings),
});

const isContent = shaped<BackupContent>(
  {
    madeMs: isTime,
    identities: listOf(shaped<Identity>({ seed: isKey, publicKey: isKey, borrowed: optional(isFlag) })),
    hosts: listOf(isHost),
    profiles: optional(listOf(isProfile)),
    secrets: listOf(shaped<BackupContent['secrets'][number]>({ name: isText, value: isBytes })),
  },
  ({ identities }) => identities.length > 0,
);

/**
 * Version 2 is CBOR. A model's description of its settings is most of a host, so each is in `descriptions` once, and a
 * snapshot has its place there.
 */
interface Packed extends Omit<BackupContent, 'hosts'> {
  descriptions: Snapshot['settings'][];
  hosts: (Omit<Host, 'snapshot'> & { snapshot?: Omit<Snapshot, 'settings'> & { settings: number } })[];
}

export function writeBackupContent(content: BackupContent): Uint8Array {
  const descriptions: Packed['descriptions'] = [];
  const places = new Map<string, number>();
  const indexOf = (settings: Snapshot['settings']): number => {
    const text = JSON.stringify(settings);
    if (!places.has(text)) places.set(text, descriptions.push(settings) - 1);
    return places.get(text)!;
  };
  const hosts = content.hosts.map(({ snapshot, ...host }) => ({
    ...host,
    snapshot: snapshot && { ...snapshot, settings: indexOf(snapshot.settings) },
  }));
  return encode({ ...content, descriptions, hosts } satisfies Packed, { ignoreUndefinedProperties: true });
}

/** The error has no detail, since that would quote secrets. */
export function readBackupContent(plain: Uint8Array, version: number): BackupContent {
  let content: unknown;
  try {
    content = version < 2 ? fromJson(plain) : fromCbor(plain);
  } catch {
    // It fails the check below.
  }
  if (isContent(content)) return content as BackupContent;
  throw documentError(
    'The passphrase is right, but this is not what Framedeck puts in a back-up. Nothing was added',
  );
}

function fromJson(plain: Uint8Array): unknown {
  return JSON.parse(decodeText(plain), (_, value: { $hex?: string } | null) =>
    value?.$hex === undefined ? value : hexToBytes(value.$hex),
  );
}

function fromCbor(plain: Uint8Array): unknown {
  const { descriptions, hosts, ...rest } = decode(plain) as Packed;
  return {
    ...rest,
    hosts: hosts.map(({ snapshot, ...host }) =>
      snapshot ? { ...host, snapshot: { ...snapshot, settings: descriptions[snapshot.settings] } } : host,
    ),
  };
}
