/** Deadlines hold when the computer's clock is set, and when the computer sleeps. */
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Demo } from '../../src/lib/demo/demo.js';
import { memoryStorage } from '../../src/lib/storage/storage.js';
import { DEFAULT_PORT_SETTINGS } from '../../src/serial/attach.js';
import { steadyClock } from '../../src/serial/timing.js';
import { createWorkspace } from '../../src/worker/workspace.js';
import { outcomeOf, pass, useFakeClock } from '../rig/devices.js';
import { NODE_ID, change } from '../rig/link.js';
import { PASSPHRASE, browserWith, newNode } from '../rig/workspace.js';

beforeEach(useFakeClock);

const MINUTE = 60_000;
/** Timers and `performance.now()` take no notice. Forward, that is what a sleep looks like. */
const setClock = (byMs: number) => vi.setSystemTime(Date.now() + byMs);

test.each([
  ['left alone', 0, 5 * MINUTE],
  ['set back by less than the time that passed', -2 * MINUTE, 5 * MINUTE],
  ['set back an hour', -60 * MINUTE, 5 * MINUTE],
  ['put forward by a sleep', 30 * MINUTE, 35 * MINUTE],
])('the steady clock counts the time that passed, with the computer’s %s', async (_, byMs, passedMs) => {
  const steadyMs = steadyClock();
  const startMs = steadyMs();
  await pass(4 * MINUTE);
  setClock(byMs);
  await pass(MINUTE);
  expect(steadyMs() - startMs).toBe(passedMs);
});

describe('with the clock set back an hour', () => {
  async function unlockedThenSetBack() {
    const browser = await browserWith([]);
    await browser.allow(1, PASSPHRASE);
    setClock(-60 * MINUTE);
    return browser;
  }

  test('the vault locks after its ten minutes', async () => {
    const { gate } = await unlockedThenSetBack();
    await pass(9 * MINUTE);
    expect(gate.vault.unlocked).toBe(true);
    await pass(MINUTE + 11_000);
    expect(gate.vault.unlocked).toBe(false);
  });

  test('the vault locks during a sleep that is shorter than that hour', async () => {
    const { gate } = await unlockedThenSetBack();
    await pass(MINUTE);
    setClock(20 * MINUTE);
    await pass(11_000);
    expect(gate.vault.unlocked).toBe(false);
  });

  test('an unlock stands in for a confirmation for one minute only', async () => {
    const { allow } = await unlockedThenSetBack();
    await pass(MINUTE + 1000);
    expect((await allow(2)).asked).toEqual(['confirm']);
  });

  test('the log has each action in its order, at the time that the clock showed', async () => {
    const { act, nodes, write, storage } = await browserWith([newNode()]);
    await act(nodes.pair(NODE_ID), PASSPHRASE);
    setClock(-60 * MINUTE);
    await act(write(change('name', 'North')), 'confirm');
    const minutesAgo = (await storage.log.all()).map(({ timeMs }) =>
      Math.floor((Date.now() - timeMs) / MINUTE),
    );
    expect(minutesAgo).toEqual([-60, 0]);
  });

  test('a node that beats is heard just now, and one that stops is stalled in its time', async () => {
    const demo = new Demo();
    const { devices, roster, heartbeats } = createWorkspace(
      demo.ports,
      memoryStorage(),
      expect.unreachable,
      () => {},
    );
    const health = () => heartbeats.report().get('02fd000000000042')!;
    await devices.refresh();
    await outcomeOf(devices.connect(3, { ...DEFAULT_PORT_SETTINGS, driver: 'node' }));
    await roster.changes();
    demo.start();
    await pass(12_000);
    setClock(-60 * MINUTE);
    await pass(200_000);
    expect(health()).toMatchObject({ condition: 'ok', replays: 0 });
    expect(Math.abs(Date.now() - health().heardMs)).toBeLessThan(MINUTE);
    demo.stop();
    await pass(200_000);
    expect(health().condition).toBe('stalled');
  });
});
