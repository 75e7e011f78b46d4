import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { rowOf } from '../../src/lib/analysis/views/views.js';
import { capture } from '../../src/lib/codecs/index.js';
import { button, field, goTo, rows, see } from '../rig/browser.js';
import { download } from '../rig/desk.js';
import { describeWith } from '../rig/needs.js';
import { type Visit, startVisit } from '../rig/visit.js';

describeWith(['chromium'], 'the Send page', () => {
  let visit: Visit;
  let page: Visit['page'];
  beforeEach(async () => {
    ({ page } = visit = await startVisit());
    await page.goto(`${visit.site.url}/send`);
  });
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  const previewed = () => page.locator('.digits span');
  const choose = (name: string) => page.getByRole('radio', { name, exact: true }).check();
  const outcome = () => page.getByTestId('outcome');

  test('previews the bytes while typing, and puts an error at its field', async () => {
    await button(page, 'Try the demo').click();
    await field(page, 'Payload').fill('A');
    await see(previewed()).toHaveText('41 98 01 01 fd ff ff fd 00 41'.split(' '));
    await choose('Hex');
    await field(page, 'Payload').fill('41 42 43 44');
    await choose('Text');
    await see(field(page, 'Payload')).toHaveValue('ABCD');
    await choose('Hex');
    await see(field(page, 'Payload')).toHaveValue('41 42 43 44');
    await field(page, 'Payload').fill('00FF');
    await choose('Text');
    await see(field(page, 'Payload')).toHaveAccessibleDescription(/cannot be shown as text.*kept/);
    await see(previewed()).toHaveText('41 98 01 01 fd ff ff fd 00 00 ff'.split(' '));
    await choose('Hex');
    await see(field(page, 'Payload')).toHaveValue('00FF');
    await choose('Text');
    await field(page, 'Payload').pressSequentially('12');
    await see(previewed()).toHaveText('41 98 01 01 fd ff ff fd 00 31 32'.split(' '));
    await field(page, 'Destination address').fill('12345');
    await see(field(page, 'Destination address')).toHaveAccessibleDescription(/not an address/);
    await see(button(page, 'Send')).toBeDisabled();
    await choose('Raw hex');
    await field(page, 'Hex').fill('{0x02, 0x00, 0x6A, 0xe4, 0x79}');
    await see(previewed()).toHaveText(['02', '00', '6a']);
  });

  test('a quick run of presses sends a frame each, and does not undo a button that became its opposite', async () => {
    await button(page, 'Try the demo').click();
    await field(page, 'Ask for an ack').check();
    await field(page, 'Destination address').fill('0777');
    await button(page, 'Send').click({ clickCount: 5 });
    await see(field(page, 'Sequence number')).toHaveValue('6');
    await goTo(page, 'Capture');
    await field(page, 'Filter').fill('wpan.dst16 == 0x0777');
    await see(rows(page)).toHaveText([1, 2, 3, 4, 5].map((sequence) => new RegExp(`seq ${sequence}\\b`)));

    await button(page, 'Pause').click();
    await see(button(page, 'Resume')).toBeVisible();
    const passedOn = await page.evaluateHandle(() => {
      const clicks: Event[] = [];
      document.addEventListener('click', (event) => clicks.push(event), true);
      return clicks;
    });
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    expect(await passedOn.evaluate((clicks) => clicks.length)).toBe(0);
  });

  test('gets acks, silence and answers from the demo', async () => {
    await button(page, 'Try the demo').click();
    await field(page, 'Ask for an ack').check();
    await field(page, 'Destination address').fill('0777');
    await button(page, 'Send').click();
    await see(outcome()).toContainText('No ack');
    await see(field(page, 'Sequence number')).toHaveValue('2');
    await see(outcome()).toContainText('No ack');
    await field(page, 'Destination address').fill('1');
    await see(outcome()).toHaveCount(0);
    await field(page, 'Times').fill('3');
    await button(page, 'Send').click();
    await see(outcome()).toContainText('3 of 3. 3 acked');

    await choose('commune');
    await field(page, 'Times').fill('1');
    await field(page, 'Message').fill('{"say": "<img src=x> in two frames"}');
    await field(page, 'Message').press('Control+Enter');
    await see(outcome()).toContainText('Sent');
    await see(page.getByRole('tree')).toContainText('<img src=x> in two frames');

    // Read from the saved capture, since the demo's own traffic pushes the answers out of view.
    await goTo(page, 'Capture');
    const answers = async () => {
      const saved = new DissectionPass();
      for (const record of capture.decodeFile(readFileSync((await download(page)).path)).records) {
        saved.append(record);
      }
      return Array.from({ length: saved.length }, (_, i) => rowOf(saved, i).info).flatMap(
        (info) => /"echo.*|.*"got".*/.exec(info) ?? [],
      );
    };
    await expect
      .poll(answers, { interval: 500 })
      .toEqual([
        ...Array(3).fill('"echo hello"'),
        '{"ok": true, "got": {"say": "<img src=x> in two frames"}}',
      ]);
  });

  test('gets a UDP echo under a pasted key, warns of another source, and saves the form without the key', async () => {
    await button(page, 'Try the demo').click();
    await choose('UDP');
    await field(page, 'To').fill('02:fd:00:00:00:00:00:62');
    await field(page, 'Key').selectOption('Paste a key…');
    await field(page, 'New key').fill('0011');
    await field(page, 'New key').press('Enter');
    await see(field(page, 'New key')).toHaveAccessibleDescription(/A key has 16 bytes/);
    await field(page, 'New key').fill(Buffer.from('greenhouse key 1').toString('hex'));
    await field(page, 'New key').press('Enter');
    await see(page.getByRole('tree')).toContainText('UDP');
    await button(page, 'Send').click();
    await see(page.getByRole('region', { name: 'Replies' })).toContainText('secured, 5 bytes: hello');

    // The shortcut is not taken from a field that is no part of the frame.
    await field(page, 'Payload').fill('again');
    await see(outcome()).toHaveCount(0);
    await field(page, 'Times').fill('1000');
    await field(page, 'Name').fill('lock');
    await field(page, 'Name').press('Control+Enter');
    await field(page, 'Name').fill('lock');
    await page.getByRole('button', { name: /^(Save|Replace)$/ }).click();
    await see(button(page, 'lock')).toBeVisible();
    await see(outcome()).toHaveCount(0);
    await page.getByText('Route and source').click();
    await field(page, 'Source MAC address').fill('02fd000000000061');
    await see(page.getByText('A nonce may repeat')).toBeVisible();
    await button(page, 'lock').click();
    await see(field(page, 'Source MAC address')).toHaveValue('');
    await see(field(page, 'Key')).toHaveAccessibleDescription('Choose a key, or paste one');
  });

  test('keeps saved frames over a reload, apart from those of the demo', async () => {
    const save = async (name: string) => {
      await field(page, 'Name').fill(name);
      await button(page, 'Save').click();
      await see(button(page, name)).toBeVisible();
    };
    const names = () => page.getByRole('listitem').locator('.name');
    await field(page, 'Payload').fill('kept');
    await save('mine');
    await button(page, 'Try the demo').click();
    await see(names()).toHaveCount(0);
    await save('pretend');

    await page.reload();
    await see(names()).toHaveText(['mine']);
    await button(page, 'Delete mine').click();
    await button(page, 'Undo').click();
    await button(page, 'mine').click();
    await see(field(page, 'Payload')).toHaveValue('kept');

    // This tab's list does not have what the second tab does next.
    const second = await visit.context.newPage();
    await second.goto(page.url());
    const saveInSecond = async (name: string, payload: string, action: string) => {
      await field(second, 'Payload').fill(payload);
      await field(second, 'Name').fill(name);
      await button(second, action).click();
      await see(field(second, 'Name')).toHaveValue('');
    };
    const expectRefused = async (name: string, payload: string) => {
      await see(page.getByText(`Another tab has saved a frame as “${name}”`)).toBeVisible();
      await button(page, name).click();
      await see(field(page, 'Payload')).toHaveValue(payload);
    };
    await saveInSecond('both', 'theirs', 'Save');
    await field(page, 'Name').fill('both');
    await button(page, 'Save').click();
    await expectRefused('both', 'theirs');
    await saveInSecond('mine', 'newer', 'Replace');
    await button(page, 'Delete mine').click();
    await expectRefused('mine', 'newer');
    await field(page, 'Payload').fill('ours');
    await button(page, 'Replace').click();
    await see(button(page, 'Undo')).toBeVisible();
    await second.reload();
    await saveInSecond('both', 'newest', 'Replace');
    await button(page, 'Undo').click();
    await expectRefused('both', 'newest');
  });
});
