/** The text files that people bring: sheets, shared lists, back-ups and events. */
import { readEventLines } from '../../../src/lib/compose/event-lines.js';
import { labelText } from '../../../src/lib/nodes/label.js';
import { mergeHosts } from '../../../src/lib/nodes/host-merge.js';
import { readNodeList, writeNodeList } from '../../../src/lib/nodes/node-list.js';
import { checkJobs, jobsOf } from '../../../src/lib/nodes/provision/plan.js';
import { placesOf } from '../../../src/lib/nodes/radio-places.js';
import { formatSetupCode } from '../../../src/lib/nodes/setup-code.js';
import { SheetError, readSheet } from '../../../src/lib/nodes/sheet/index.js';
import { readBackupContent, writeBackupContent } from '../../../src/lib/storage/backup-content.js';
import { openBackup, readBackup } from '../../../src/lib/storage/backup.js';
import { seal } from '../../../src/lib/storage/boxes.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { VaultError } from '../../../src/lib/storage/vault.js';
import { identityOf } from '../../../src/lib/nodes/identity.js';
import { THREAD_DATASET, THREAD_KEY } from '../../rig/captures.js';
import { bytes, hex, joined, text } from '../../rig/data.js';
import { NODE_ID } from '../../rig/link.js';
import { newNode } from '../../rig/workspace.js';
import { type Target, alone, checkInert, orRefused, orRejected, reachWords } from '../target.js';

const document = (valid: () => Promise<Uint8Array[]>, read: (file: Uint8Array) => unknown): Target => ({
  seeds: async () => alone(await valid()),
  text: true,
  maxBytes: 300_000,
  run: (input) => read(joined(input)),
});

const bytesOf = async (blob: Blob) => new Uint8Array(await blob.arrayBuffer());

const CODE = bytes(THREAD_KEY);
const KEY = new Uint8Array(32).fill(7);
const { settings } = newNode().design;
const HOST = {
  nodeId: NODE_ID,
  name: 'Valve',
  model: 'valve',
  key: KEY,
  addresses: ['commune:66', 'wpan:15/fd01/0001'],
  snapshot: {
    settings: settings.slice(0, 2),
    values: [text('Valve'), CODE],
    revision: 1,
    trialId: 0,
    readMs: 0,
  },
};
const PROFILE = {
  name: 'barn',
  entries: [{ key: 'name', text: 'Valve {n}', secret: false }],
  settings: settings.slice(0, 1),
};

const SHEETS = [
  `id,code,name,heartbeat\r\n${NODE_ID},${formatSetupCode(CODE)},"Valve ""1"", north",30\r\n0x0102030405060708,,Tür,1.5e+01\r\n`,
  `sep=;\nBarn 2\nNode ID;radio.pan;Radio Channel;radio.key;thread.dataset\n${labelText(NODE_ID, CODE)};0xfd01;15,0;${THREAD_KEY};${THREAD_DATASET}\n`,
  `\ufeffid\tcommune.id\tname\n="${NODE_ID}"\t66\t'=a\n`,
];

function readAndPlan(file: Uint8Array) {
  let sheet;
  try {
    sheet = readSheet(file);
  } catch (error) {
    if (!(error instanceof SheetError)) throw error;
    return error.problems.forEach(({ message }) => {
      checkInert(message, 'A problem');
      reachWords(message.replace(/^Row.*?: /, ''));
    });
  }
  const problems = orRefused(() => checkJobs(jobsOf(sheet, PROFILE, new Map()), [HOST], PROFILE));
  for (const words of [...sheet.notes, ...(problems ?? [])]) checkInert(words, 'A note');
}

const CONTENT = text(
  JSON.stringify(
    {
      madeMs: 1,
      identities: [identityOf(KEY)],
      hosts: [HOST],
      profiles: [PROFILE],
      secrets: [{ name: `setup-code/${NODE_ID}`, value: CODE }],
    },
    (_, value) => (value instanceof Uint8Array ? { $hex: hex(value) } : value),
  ),
);

const backupOf = (content: Uint8Array, version = 1) =>
  text(
    JSON.stringify({
      format: 'framedeck-backup',
      version,
      logCost: 17,
      salt: THREAD_KEY,
      check: hex(seal(KEY, 'check', new Uint8Array())),
      content: hex(seal(KEY, 'backup', content)),
    }),
  );

async function restore(file: Uint8Array) {
  const opening = readBackup(new Blob([file])).then((backup) => openBackup(backup, '', async () => KEY));
  const content = await orRejected(opening, VaultError);
  if (!content) return;
  hex(content.identities[0].publicKey);
  for (const { name, value } of content.secrets) seal(KEY, name, value);
  for (const profile of content.profiles ?? []) {
    orRefused(() => checkJobs(jobsOf(readSheet(SHEETS[0]), profile, new Map()), content.hosts, profile));
  }
  await merge(content.hosts);
}

async function merge(hosts: Parameters<typeof mergeHosts>[1]) {
  const store = memoryStorage();
  await mergeHosts(store, hosts);
  const stored = await store.hosts.all();
  stored.forEach(placesOf);
  writeNodeList(stored);
}

export const DOCUMENTS: Record<string, Target> = {
  sheet: {
    ...document(
      async () =>
        [...SHEETS.map(text), Buffer.from(SHEETS[0], 'latin1'), Buffer.from(SHEETS[2], 'utf16le')].map(
          (file) => new Uint8Array(file),
        ),
      readAndPlan,
    ),
    quick: 300,
  },
  'node-list': document(
    async () => [await bytesOf(writeNodeList([HOST, { ...HOST, nodeId: '0102030405060708' }]))],
    async (file) => merge((await orRejected(readNodeList(new Blob([file])))) ?? []),
  ),
  backup: { ...document(async () => [backupOf(CONTENT)], restore), quick: 100 },
  /** A back-up may be another person's, who knows its passphrase and so can put anything in it. */
  'backup-content': {
    ...document(
      async () => [CONTENT],
      (content) => restore(backupOf(content)),
    ),
    quick: 100,
  },
  'backup-content-2': {
    ...document(
      async () => [writeBackupContent(readBackupContent(CONTENT, 1))],
      (content) => restore(backupOf(content, 2)),
    ),
    text: false,
    quick: 100,
  },
  events: document(
    async () => [text('{"message":"é","n":[1,2.5e3]}\r\n\r\n{"a":{"b":null}}\n')],
    (file) => orRejected(readEventLines(new Blob([file]))),
  ),
};
