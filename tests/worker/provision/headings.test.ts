import { beforeEach, describe, expect, test } from 'vitest';
import { Air } from '../../../src/lib/demo/air.js';
import type { SimulatedNode } from '../../../src/lib/demo/simulated-node.js';
import { hex } from '../../rig/data.js';
import { useFakeClock } from '../../rig/devices.js';
import { entry, idOf, installer, nodesOf } from '../../rig/installer.js';
import { useQuickCurves } from '../../rig/quick-curves.js';
import { radioNode } from '../../rig/radio-desk.js';
import { PASSPHRASE } from '../../rig/workspace.js';

useQuickCurves();
beforeEach(useFakeClock);

const KEY = '00112233445566778899aabbccddeeff';
const [ONE, TWO] = ['02fd000000000021', '02fd000000000022'];

function relabel(node: SimulatedNode, key: string, label: string) {
  node.design.settings.find((setting) => setting.key === key)!.label = label;
}

async function knowing(node: SimulatedNode) {
  const desk = await installer([node]);
  await desk.act(desk.nodes.pair(idOf(node)), PASSPHRASE);
  return desk;
}

describe('a heading that is a label', () => {
  test('works on a node that is not known yet, with the spellings of its key, and wins over the profile', async () => {
    const node = radioNode(new Air());
    const { profiles, start, until, states, provisioner } = await installer([node]);
    await profiles.save({ name: 'Barn', entries: [entry('interval', '30'), entry('role', 'relay')] }, true);
    await start(`id;REPORT  every;Status LED;PAN;Network key\n${idOf(node)};90;off;fd02;${KEY}`, 'Barn');
    await until(() => ['verified', 'failed'].includes(states()[0]));
    expect(['interval', 'led', 'radio.pan', 'radio.key', 'role'].map((key) => hex(node.value(key)!))).toEqual(
      ['5a000000', '00', '02fd0000', KEY, '01'],
    );
    expect(await (await provisioner.report()).text()).toMatch(/"interval","led","radio.pan".*"set"/s);
    expect(await profiles.drift(idOf(node), 'Barn', 1)).toMatchObject([
      { verdict: 'own' },
      { verdict: 'same' },
    ]);
  });

  test('gives way to a key that is spelt the same', async () => {
    const [node] = nodesOf(1);
    relabel(node, 'interval', 'Heartbeat');
    const { start, until, phase } = await installer([node]);
    await start(`id,Heartbeat\n${idOf(node)},17`);
    await until(() => phase() === 'finished');
    expect(['heartbeat', 'interval'].map((key) => hex(node.value(key)!))).toEqual(['11000000', '3c000000']);
  });

  test('has its values checked beforehand, and is refused where it is ambiguous', async () => {
    const node = radioNode(new Air());
    relabel(node, 'role', 'Status LED');
    const { provisioner } = await knowing(node);
    const problemsOf = async (sheet: string) => (await provisioner.check(sheet)).problems;
    expect(await problemsOf(`id,Report every\n${ONE},4`)).toEqual([
      'Row 2, column B (report every): This takes a whole number from 5 to 3600',
    ]);
    expect(await problemsOf(`id,interval,Report every\n${ONE},5,6`)).toEqual([
      'Row 2, column C (report every): Row 2, column B gives this setting too',
    ]);
    expect(await problemsOf(`id,Status LED\n${ONE},on`)).toEqual([expect.stringContaining('led or role')]);
    expect(await problemsOf(`id,PAN\n${ONE},fd01\n${TWO},1234`)).toEqual([
      expect.stringMatching(/^Row 3.*1234 may be hex or decimal/),
    ]);
  });
});

describe('before a run', () => {
  test('a heading or a profile’s key that no known node has is a warning, and no obstacle', async () => {
    const { provisioner, profiles } = await knowing(nodesOf(1)[0]);
    await profiles.save({ name: 'Barn', entries: [entry('rol', 'relay')] }, true);
    const sheet = `id,nmae,Status LED,colour,Reprot every,unused\n${ONE},North,on,red,5,`;
    expect(await provisioner.check(sheet, 'Barn')).toMatchObject({
      problems: [],
      notes: [],
      warnings: [
        /^Column B: No known node has a setting "nmae"\. Did you mean "name"\? A node without/,
        /^Column D: No known node has a setting "colour"\. A node without/,
        /^Column E: .*Did you mean "report every"\?/,
        /^The profile: .*Did you mean "role"\?/,
      ].map((words) => expect.stringMatching(words)),
    });
  });

  test('a known node that lacks a setting which others have is named by its row', async () => {
    const nodes = [nodesOf(1)[0], radioNode(new Air())];
    const { provisioner, act, nodes: api } = await installer(nodes);
    for (const node of nodes) await act(api.pair(idOf(node)), PASSPHRASE);
    const { warnings } = await provisioner.check(`id,Channel\n${idOf(nodes[1])},20\n${idOf(nodes[0])},20`);
    expect(warnings).toEqual([expect.stringContaining('The node of row 3 had no setting "channel"')]);
  });

  test.each([
    ['nmae', 'name'],
    ['cdoe', 'code'],
    ['radio.chanel', 'radio.channel'],
    ['heartbeet', 'heartbeat'],
    ['mode', undefined],
    ['name', undefined],
    ['radio.power', undefined],
  ])('with no node known, %s is taken as a slip for %s', async (heading, meant) => {
    const { warnings } = await (await installer()).provisioner.check(`id,${heading}\n${ONE},1`);
    expect(warnings).toEqual(meant ? [expect.stringContaining(`Did you mean "${meant}"?`)] : []);
  });
});
