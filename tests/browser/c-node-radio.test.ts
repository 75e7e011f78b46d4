/** The C node library on its datagram carrier, behind a simulated 6LoWPAN stack, an RCP and Chromium's own Web Serial. */
import { afterEach, beforeAll, expect, test } from 'vitest';
import { nodeLink } from '../../src/lib/codecs/index.js';
import { Air } from '../../src/lib/demo/air.js';
import { IpStation } from '../../src/lib/demo/ip-station.js';
import { button, field, goTo, see } from '../rig/browser.js';
import { CNode, type Happening, VECTORS, make, only } from '../rig/c-node.js';
import { bytes, hex, text } from '../rig/data.js';
import { connect, givePassphrase, plugRadio } from '../rig/desk.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { type Visit, startVisit } from '../rig/visit.js';

/** Returns the list of all that the node does, which grows. */
function putOnAir(node: CNode, air: Air) {
  const happenings: Happening[] = [];
  let turn = Promise.resolve();
  let service: (datagram: Uint8Array, toAll: boolean) => Uint8Array | undefined;

  /** The station wants its reply at once, and the node is another process. So it asks once to learn what, and again for that. */
  async function relay(answer: () => void) {
    let commands: string[] = [];
    service = (datagram, toAll) => {
      // A message to all is answered within half a second.
      commands = toAll ? [`feed all ${hex(datagram)}`, 'pass 500'] : [`feed udp ${hex(datagram)}`];
      return undefined;
    };
    answer();
    const caused = await node.run(...commands);
    happenings.push(...caused);
    for (const { detail } of only('udp', caused)) {
      service = () => bytes(detail);
      answer();
    }
  }

  new IpStation(air, {
    extendedAddress: BigInt(`0x${VECTORS.node.id}`),
    rssiDbm: -60,
    network: () => nodeLink.NEW_NODE_TUNING,
    services: { [nodeLink.UDP_PORT]: (datagram, toAll) => service(datagram, toAll) },
    later: (answer) => void (turn = turn.then(() => relay(answer))),
  });
  return happenings;
}

describeWith([...REAL_SERIAL, 'libsodium'], 'the C node over 802.15.4', () => {
  let visit: Visit;
  beforeAll(() => void make('harness'));
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  test('is discovered, paired by the code on its label, read and renamed', async () => {
    const [node, air] = [await CNode.started(), new Air()];
    const happenings = putOnAir(node, air);
    visit = await startVisit({ usb: (bed) => plugRadio(bed, undefined, air) });
    const { page } = visit;
    await page.goto(visit.site.url);
    await connect(page, 'nRF52840 dongle');
    await goTo(page, 'Nodes');
    await button(page, 'Discover').click();
    await button(page, 'Pair').click();
    await field(page, 'Setup code').fill(VECTORS.node.label);
    await button(page, 'Go on').click();
    await givePassphrase(page);
    await see(field(page, 'Serial number')).toHaveValue('A-0042');

    await field(page, 'Name').fill('North valve');
    await button(page, 'Apply').click();
    await see(page.getByText('The node has stored 1 change')).toBeVisible();
    await see(page.getByRole('listitem', { name: /^North valve/ })).toContainText('channel 15, PAN 0xfd01');
    await expect.poll(() => only('changed', happenings).at(-1)?.detail).toBe(hex(text('North valve')));
    expect(await node.slots()).toContainEqual(expect.stringContaining(hex(text('North valve'))));
  });
});
