/** Never a node owned but unreachable, a half-applied change, a reused nonce, or a success that was not one. */
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { hex } from '../rig/data.js';
import { outcomeOf, pass } from '../rig/devices.js';
import { Link, NODE_ID, change, grantFor } from '../rig/link.js';
import { useQuickCurves } from '../rig/quick-curves.js';

useQuickCurves();
beforeEach(() => void vi.useFakeTimers().clearAllTimers());

interface Scenario {
  prepare(link: Link): Promise<unknown>;
  act(link: Link): Promise<void>;
  /** On a link that has calmed down. `outcome` is undefined for a success, an error, or "stopped". */
  check(link: Link, outcome): Promise<void>;
}

const pairing: Scenario = {
  prepare: async () => {},
  act: (link) => link.pair(),
  async check(link, outcome) {
    const owned = link.node.stored.operators.length > 0;
    if (outcome === undefined) expect(owned).toBe(true);
    if (outcome?.code && outcome.code !== 'Unsure') expect(owned).toBe(false);
    if (!owned) expect(await outcomeOf(link.pair())).toBeUndefined();
    expect(await outcomeOf(link.read())).toBeUndefined();
    expect((await link.host())!.key).toBeDefined();
  },
};

function writing(...changes: ReturnType<typeof change>[]): Scenario {
  return {
    prepare: (link) => link.paired(),
    act: (link) => link.write(...changes),
    async check({ node, read, store }, outcome) {
      const applied = changes.filter(({ key, value }) => hex(node.value(key)!) === hex(value)).length;
      const possible =
        outcome === undefined
          ? [changes.length]
          : outcome.code && outcome.code !== 'Unsure'
            ? [0]
            : [0, changes.length];
      expect(possible).toContain(applied);
      expect([node.trial, node.stored.revision > 0]).toEqual([undefined, applied > 0]);
      const logged = (await store.log.all())[1]?.outcome ?? 'failed';
      expect([applied ? 'done' : 'failed', 'unknown']).toContain(logged);
      expect(await outcomeOf(read())).toBeUndefined();
    },
  };
}

const replacing: Scenario = {
  async prepare(link) {
    await link.paired();
    link.grant = grantFor(link.random(32), link.grant.identities[0].seed);
  },
  act: (link) => link.fleet.moveToCurrentIdentity(link.grant, NODE_ID),
  async check(link, outcome) {
    if (outcome !== undefined) {
      // Replaced once more, from wherever it was left.
      link.grant = grantFor(link.random(32), ...link.grant.identities.map(({ seed }) => seed));
      expect(await outcomeOf(replacing.act(link))).toBeUndefined();
    }
    expect(link.node.stored.operators).toEqual([
      { publicKey: link.grant.identities[0].publicKey, level: 3, name: 'Owner' },
    ]);
  },
};

const resetting: Scenario = {
  prepare: (link) => link.paired(),
  act: (link) => link.fleet.reset(link.grant, NODE_ID),
  async check(link, outcome) {
    const owned = link.node.stored.operators.length > 0;
    if (outcome === undefined) expect(owned).toBe(false);
    expect(await outcomeOf(owned ? link.read() : link.pair(true))).toBeUndefined();
  },
};

const MISHAPS = ['the console stops', 'the node reboots', 'the link dies'] as const;
type Mishap = (typeof MISHAPS)[number];

/** Returns the outcome, and the number of steps that the action took. */
async function play(scenario: Scenario, seed: string, chaos: number, mishap?: Mishap, atStep?: number) {
  const link = new Link(seed);
  await scenario.prepare(link);
  let steps = 0;
  const stopped = new Promise((resolve) => {
    link.onStep = () => {
      if (steps++ !== atStep) return;
      if (mishap === 'the node reboots') return link.node.reboot();
      if (mishap === 'the link dies') return void (link.chaos = 1);
      link.restartConsole();
      resolve('stopped');
    };
  });
  link.chaos = chaos;
  const outcome = await outcomeOf(Promise.race([scenario.act(link), stopped]));
  Object.assign(link, { chaos: 0, onStep: () => {} });
  await pass(60_000);
  if (outcome instanceof Error && outcome.name !== 'LinkError') throw outcome;
  await scenario.check(link, outcome);
  link.expectNoNonceReused();
  return { outcome, steps };
}

describe.each([
  ['pairing', pairing],
  ['a write', writing(change('name', 'North'), change('interval', 27))],
  [
    'a write on trial that moves the node and sets a secret',
    writing(change('name', 'North'), change('commune.id', 77), change('radio.key', '0123456789abcdef')),
  ],
  ['replacing the identity', replacing],
  ['a factory reset', resetting],
])('%s', (name, scenario) => {
  test('mostly succeeds when 30% of messages are lost, 30% repeated and 30% held back', async () => {
    let successes = 0;
    for (let seed = 0; seed < 20; seed++) {
      successes += Number((await play(scenario, `${name} ${seed}`, 0.3)).outcome === undefined);
    }
    expect(successes).toBeGreaterThanOrEqual(17);
  });

  test.each(MISHAPS)('is safe when %s at any step', async (mishap) => {
    const { steps, outcome } = await play(scenario, name, 0);
    expect([outcome, steps > 6]).toEqual([undefined, true]);
    for (let step = 0; step < steps; step++) {
      await play(scenario, name, 0, mishap, step);
      await play(scenario, `${name} ${step}`, 0.3, mishap, step);
    }
  });
});
