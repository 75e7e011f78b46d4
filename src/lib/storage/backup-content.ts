/** What is in a back-up's box. Whoever knows the passphrase can put anything there, so all is checked before any is stored. */
import { hexToBytes } from '@noble/hashes/utils.js';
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

const isSnapshot = shaped<Snapshot>(
  { settings: areSettings, values: listOf(isBytes), revision: isWhole, trialId: isWhole, readMs: isTime },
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

/** The error has no detail, since that would quote secrets. */
export function readBackupContent(plain: Uint8Array): BackupContent {
  const content = parsed(decodeText(plain));
  if (isContent(content)) return content as BackupContent;
  throw documentError(
    'The passphrase is right, but this is not what Framedeck puts in a back-up. Nothing was added',
  );
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json, (_, value: { $hex?: string } | null) =>
      value?.$hex === undefined ? value : hexToBytes(value.$hex),
    );
  } catch {
    return undefined;
  }
}
