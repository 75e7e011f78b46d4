/** What happens at the far end of a cable, which the port does not show. */
import { beforeEach, expect, test } from 'vitest';
import { outcomeOf, pass, useFakeClock } from '../../rig/devices.js';
import { adapterWith, idOf, nodesOf } from '../../rig/installer.js';
import { change } from '../../rig/link.js';
import { PASSPHRASE, browserWith } from '../../rig/workspace.js';

beforeEach(useFakeClock);

async function pairedOnAdapter() {
  const [first, second] = nodesOf(2);
  const browser = await browserWith([]);
  const { port, wire } = adapterWith(first);
  browser.ports.plug(port);
  await pass();
  await outcomeOf(browser.workspace.devices.connect(1));
  await browser.act(browser.nodes.pair(idOf(first)), PASSPHRASE);
  return { ...browser, first, second, wire };
}

test('a node that is reset by its button is listed as not paired after the next action', async () => {
  const { first, act, nodes } = await pairedOnAdapter();
  first.carryOut({ publicKey: new Uint8Array(), level: 3 }, 0x0c, new Uint8Array());
  first.reboot();
  expect((await act(nodes.read(idOf(first)))).outcome.message).toBe(
    'The node says that it is not paired. If it was reset, pair it again',
  );
  expect(await nodes.list()).toMatchObject([{ claim: { paired: false } }]);
});

test('after a swap on one adapter the error names the other node, and each is reached when it is there', async () => {
  const { first, second, wire, act, nodes } = await pairedOnAdapter();
  const swapped = (id: string) => expect.stringMatching(`^Another node is on the cable now: .*${id}`);
  wire(second);
  expect((await act(nodes.read(idOf(first)))).outcome.message).toEqual(swapped(idOf(second)));
  wire(first);
  expect((await act(nodes.pair(idOf(second)), PASSPHRASE)).outcome.message).toEqual(swapped(idOf(first)));
  wire(second);
  expect((await act(nodes.pair(idOf(second)), PASSPHRASE)).outcome).toBeUndefined();
  wire(first);
  expect((await act(nodes.reset(idOf(second)), PASSPHRASE)).outcome.message).toEqual(swapped(idOf(first)));
  wire(second);
  expect((await act(nodes.read(idOf(second)))).outcome).toBeUndefined();
});

test('a form from before new firmware writes nothing, and is replaced by the new settings', async () => {
  const { first, act, nodes } = await pairedOnAdapter();
  const before = (await nodes.snapshot(idOf(first)))!;
  first.design.settings.pop();
  first.stored.values.pop();
  const { outcome } = await act(nodes.write(idOf(first), before, [change('name', 'North')]));
  expect([outcome.message, first.stored.revision]).toEqual([
    expect.stringContaining('Nothing was written'),
    0,
  ]);
  expect((await nodes.snapshot(idOf(first)))!.settings).toHaveLength(8);
});
