/** Pairing and configuring through Chromium's own Web Serial, IndexedDB, Web Locks and WebAuthn. */
import type { Page } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { formatSetupCode } from '../../src/lib/nodes/setup-code.js';
import { openBackup, readBackup } from '../../src/lib/storage/backup.js';
import { deriveKeySync } from '../../src/lib/storage/boxes.js';
import { button, field, goTo, see } from '../rig/browser.js';
import { type CableNode, cNode, demoNode } from '../rig/cable-nodes.js';
import { hex, joined, text } from '../rig/data.js';
import { connect, download } from '../rig/desk.js';
import { NODE_ID } from '../rig/link.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { ARDUINO, type UsbDevice } from '../rig/usb-bed.js';
import { type Visit, startVisit } from '../rig/visit.js';

const PASSPHRASE = 'correct horse battery';
const BOARD = 'Arduino board';

const visits: Visit[] = [];
afterEach(async () => {
  const ended = visits.splice(0);
  await Promise.all(ended.map((visit) => visit.close()));
  expect(ended.flatMap(({ complaints }) => complaints)).toEqual([]);
});

/** A new profile with this node on a cable. */
async function deskWith(node: CableNode, { precache = false } = {}) {
  let usb!: UsbDevice;
  const visit = await startVisit({ precache, usb: async (bed) => (usb = await bed.add(ARDUINO)) });
  visits.push(visit);
  node.plugInto(usb);
  await visit.page.goto(visit.site.url);
  await openNodes(visit.page);
  return { ...visit, usb };
}

async function openNodes(page: Page) {
  await connect(page, BOARD);
  await goTo(page, 'Nodes');
}

const dialog = (page: Page) => page.getByRole('dialog');

async function givePassphrase(page: Page, passphrase = PASSPHRASE) {
  await see(field(dialog(page), 'Passphrase')).toBeVisible();
  for (const input of await dialog(page).locator('[type=password]').all()) await input.fill(passphrase);
  await field(dialog(page), 'Passphrase').press('Enter');
}

async function pair(page: Page) {
  await button(page, 'Pair').click();
  await givePassphrase(page);
  await see(field(page, 'Name')).toBeEnabled();
}

async function apply(page: Page, label: string, value: string, confirm?: (page: Page) => Promise<void>) {
  await field(page, label).fill(value);
  await button(page, 'Apply').click();
  await confirm?.(page);
  await see(page.getByText('The node has stored 1 change')).toBeVisible();
}

const valueOf = (node: CableNode, key: string) => Buffer.from(node.value(key)!).toString();
const tab = (page: Page, name: string) => page.getByRole('radio', { name }).check();

/** All of IndexedDB, with bytes as hex. */
function dumpDatabase(page: Page) {
  return page.evaluate(async () => {
    const result = <T>(request: IDBRequest<T>) =>
      new Promise<T>((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await result(indexedDB.open('framedeck'));
    const rows = await Promise.all(
      [...database.objectStoreNames].map((name) =>
        result(database.transaction(name).objectStore(name).getAll()),
      ),
    );
    return JSON.stringify(rows, (_, value) =>
      value instanceof Uint8Array
        ? [...value].map((byte) => byte.toString(16).padStart(2, '0')).join('')
        : value,
    );
  });
}

describeWith(REAL_SERIAL, 'the demo’s node on a cable', () => testNode(demoNode));
describeWith([...REAL_SERIAL, 'libsodium'], 'the C node on a cable, killed in between', () =>
  testNode(cNode),
);

function testNode(newNode: () => CableNode) {
  test('is paired, configured, configured offline after a reload, and configured from a restored back-up', async () => {
    const node = newNode();
    const { page, site, usb } = await deskWith(node, { precache: true });
    await pair(page);
    await node.interrupt();
    await field(page, 'Name').fill('<b>North</b>');
    await see(page.getByRole('region', { name: 'Changes' })).toContainText('"" → "<b>North</b>"');
    await apply(page, 'Name', '<b>North</b>');
    expect(valueOf(node, 'name')).toBe('<b>North</b>');

    await see(page.getByText('Ready offline')).toBeVisible();
    await site.close();
    await page.reload();
    await see(field(page, 'Name')).toHaveValue('<b>North</b>');
    await openNodes(page);
    usb.received.length = 0;
    const networkKey = text('sixteen byte key');
    await apply(page, 'Network key', hex(networkKey), async () => {
      await givePassphrase(page, 'not the one');
      await see(dialog(page)).toContainText('That is not the passphrase');
      await givePassphrase(page);
    });
    expect(node.value('radio.key')).toEqual(networkKey);
    expect(hex(joined(usb.received)), 'a SESSION handshake').not.toContain('00001e01');

    const log = readFileSync((await download(page, 'Save the log')).path, 'utf8');
    expect(log).toContain('Network key: not set → a new secret');
    await goTo(page, 'Keys');
    await see(page.getByTestId('persistence')).toContainText('agreed to keep');
    const [backup] = await Promise.all([download(page, 'Make a back-up…'), givePassphrase(page)]);

    const content = await openBackup(
      await readBackup(new Blob([readFileSync(backup.path)])),
      PASSPHRASE,
      async (...asked) => deriveKeySync(...asked),
    );
    const secrets = [content.identities[0]!.seed, networkKey, text(PASSPHRASE), ...node.secrets()];
    const stored = (await dumpDatabase(page)) + log + readFileSync(backup.path, 'utf8');
    const spellings = [
      ...secrets.flatMap((secret) => [hex(secret), Buffer.from(secret).toString()]),
      formatSetupCode(node.secrets()[0]),
    ];
    expect(spellings.filter((spelling) => stored.includes(spelling))).toEqual([]);
    expect(stored).toContain(hex(content.identities[0]!.publicKey));

    await node.interrupt();
    const fresh = (await deskWith(node)).page;
    await goTo(fresh, 'Keys');
    await fresh.getByTestId('restore-backup').setInputFiles(backup.path);
    await givePassphrase(fresh);
    await see(fresh.getByText('Restored. 1 node added.')).toBeVisible();
    await goTo(fresh, 'Nodes');
    await apply(fresh, 'Name', 'South');
    expect(valueOf(node, 'name')).toBe('South');
  });

  // These two are slow, and one kind of node will do for each.
  if (newNode === demoNode) {
    test('is configured with a passkey alone', async () => {
      const node = newNode();
      const { page, context } = await deskWith(node);
      const devtools = await context.newCDPSession(page);
      await devtools.send('WebAuthn.enable');
      const options = {
        protocol: 'ctap2',
        transport: 'internal',
        hasResidentKey: true,
        hasUserVerification: true,
        isUserVerified: true,
        hasPrf: true,
      } as const;
      await devtools.send('WebAuthn.addVirtualAuthenticator', { options });
      await pair(page);
      await goTo(page, 'Keys');
      await button(page, 'Add a passkey…').click();
      await givePassphrase(page);
      await see(page.getByText('Passkey 1')).toBeVisible();

      await page.reload();
      await openNodes(page);
      await node.interrupt();
      const touch = () => button(page, 'Use a passkey').click();
      await apply(page, 'Network key', '00'.repeat(16), touch);
      const [label, key] = node.level2;
      await apply(page, label, '17', touch);
      expect([node.value('radio.key'), node.value(key)].map(hex)).toEqual(['00'.repeat(16), '11000000']);
    });
  }

  if (newNode === cNode) {
    test('admits a second operator, who connects, and is refused once revoked', async () => {
      const node = newNode();
      const first = (await deskWith(node)).page;
      await pair(first);
      const second = (await deskWith(node)).page;
      await goTo(second, 'Keys');
      await button(second, 'Make an identity…').click();
      await givePassphrase(second, 'another passphrase');

      await tab(first, 'Operators');
      await field(first, 'Public key').fill((await second.getByTestId('public-key').textContent())!);
      await field(first, 'Their name').fill('Helper');
      await button(first, 'Add the operator').click();
      await givePassphrase(first);
      await see(first.getByRole('list', { name: 'Operators' })).toContainText(
        (await second.getByTestId('fingerprint').textContent())!,
      );

      await node.interrupt();
      await goTo(second, 'Nodes');
      await second.getByTestId('import-nodes').setInputFiles((await download(first, 'Share the list')).path);
      await button(second, 'Read now').click();
      await apply(second, 'Name', 'By the helper');
      expect(valueOf(node, 'name')).toBe('By the helper');

      await button(first, 'Revoke Helper').click();
      await givePassphrase(first);
      await see(button(first, 'Revoke Helper')).toBeHidden();
      await node.interrupt();
      await field(second, 'Name').fill('Too late');
      await button(second, 'Apply').click();
      await see(second.getByRole('alert')).toContainText('refuses this browser’s key');
      expect(valueOf(node, 'name')).toBe('By the helper');
    });
  }

  test('that was reset is paired again only after a question', async () => {
    const node = newNode();
    const { page } = await deskWith(node);
    await pair(page);
    await node.reset();
    await button(page, 'Read now').click();
    await button(page, 'Pair').click();
    await button(dialog(page), 'Pair again').click();
    await givePassphrase(page);
    await see(button(page, 'Pair')).toBeHidden();
    await apply(page, 'Name', 'Again');
    expect(valueOf(node, 'name')).toBe('Again');
  });
}

describeWith(REAL_SERIAL, 'a node with two tabs', () => {
  test('waits while another tab holds the node’s lock', async () => {
    const node = demoNode();
    const { page, context, site } = await deskWith(node);
    await pair(page);
    const other = await context.newPage();
    await other.goto(site.url);
    const lock = `framedeck/node/${NODE_ID}`;
    await other.evaluate(
      (name) => new Promise((held) => navigator.locks.request(name, () => new Promise(() => held(true)))),
      lock,
    );
    await apply(page, 'Name', 'Later', async () => {
      await expect
        .poll(() => other.evaluate(async () => (await navigator.locks.query()).pending))
        .toMatchObject([{ name: lock }]);
      expect(valueOf(node, 'name')).toBe('');
      await other.close();
    });
  });
});

describeWith(['chromium'], 'a demo node on the air', () => {
  test('is paired with its setup code after a typo is caught, keeps its edits over a visit to Devices, and comes back by its label after Forget', async () => {
    const visit = await startVisit();
    visits.push(visit);
    const { page } = visit;
    await page.goto(`${visit.site.url}/nodes`);
    await button(page, 'Try the demo').click();
    await see(button(page, 'Pair')).toBeVisible();
    await button(page, 'Discover').click();
    await button(page.getByRole('listitem', { name: /^fan/ }), 'Pair').click();
    await field(page, 'Setup code').fill('atad 12he afzw nr63 20z5 nnqp 0yx3');
    await button(page, 'Go on').click();
    await see(field(page, 'Setup code')).toHaveAccessibleDescription(/typo/);
    await page.getByRole('button', { name: 'Read it from' }).click();
    const code = await field(page, 'Setup code').inputValue();
    await button(page, 'Go on').click();
    await givePassphrase(page);
    await apply(page, 'commune id', '77', () => button(dialog(page), 'Confirm').click());
    await see(page.getByRole('listitem', { name: /^fan/ })).toContainText('commune:77');

    await see(page.getByRole('form', { name: 'Settings' }).getByRole('code')).toContainText([
      'name',
      'led',
      'interval',
    ]);
    await field(page, 'Report every').fill('77');
    await tab(page, 'Operators');
    await field(page, 'Their name').fill('Helper');
    await goTo(page, 'Devices');
    await goTo(page, 'Nodes');
    await see(page.getByRole('region', { name: 'Changes' })).toContainText('60 s → 77 s');
    await tab(page, 'Operators');
    await see(field(page, 'Their name')).toHaveValue('Helper');

    await tab(page, 'About');
    await button(page, 'Forget…').click();
    await button(page, 'Forget it').click();
    await see(page.getByRole('listitem', { name: /^fan/ })).toContainText('Forgotten here');
    await button(page, 'Scan a label…').click();
    await field(page, 'Label').fill(`FD1:02FD000000000022:${code.replaceAll('-', '')}`);
    await button(page, 'Go on').click();
    await button(dialog(page), 'It is the same').click();
    await see(field(page, 'Report every')).toHaveValue('60');
    expect(await dumpDatabase(page)).toMatch(/^\[(\[\],)+\[\]\]$/);
  });
});
