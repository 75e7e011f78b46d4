import { beforeEach, expect, test, vi } from 'vitest';
import { framing, spinel } from '../../../src/lib/codecs/index.js';
import { Air } from '../../../src/lib/demo/air.js';
import { Demo } from '../../../src/lib/demo/demo.js';
import { DEFAULT_RADIO_SETTINGS } from '../../../src/serial/drivers/radio.js';
import { RadioLender } from '../../../src/serial/drivers/radio-lender.js';
import { Survey } from '../../../src/worker/network/survey.js';
import { bytes, hex } from '../../rig/data.js';
import { notingHost, outcomeOf, pass, quietNode, simulatedStick } from '../../rig/devices.js';
import { RADIOS } from '../../rig/radios.js';
import { browserWith } from '../../rig/workspace.js';
import { LegacyFirmware, SensniffFirmware, behindPort } from '../../rig/sniffers.js';
import { DEFAULT_PORT_SETTINGS } from '../../../src/serial/attach.js';

beforeEach(() => void vi.useFakeTimers());

const OWN = { channel: 20, mode: 'node', pan: 0x4321, shortAddress: 0x0107 } as const;
const BAND = [11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26];

async function deskWith(port) {
  const { workspace, ports } = await browserWith([]);
  const { devices, survey } = workspace;
  ports.plug(port);
  await pass();
  const deviceId = devices.status[0]!.id;
  await outcomeOf(devices.connect(deviceId));
  await outcomeOf(devices.configure(deviceId, OWN));
  const start = (more = {}) => survey.start({ deviceId, dwellMs: 250, askForBeacons: false, ...more });
  const reach = async (channel: number) => {
    while (survey.status!.channel !== channel) await pass(10);
  };
  return { workspace, devices, survey, ports, deviceId, start, reach };
}

/** Notes what is sent on each channel. */
function eavesdrop(air: Air) {
  const sent: [number, string][] = [];
  for (const channel of BAND) {
    air.join({ channel, rssiDbm: -90, hear: (frame) => void sent.push([channel, hex(frame)]) });
  }
  return sent;
}

/** Has the stick answer requests that hold these bytes with a status, or not at all. */
function failRequests({ port }: ReturnType<typeof simulatedStick>, request: string, status?: number) {
  const answer = port.onData;
  port.onData = (wire) => {
    if (!hex(wire).includes(request)) return answer(wire);
    if (status !== undefined) port.emit(framing.hdlc.encode(Uint8Array.of(wire[1]!, 6, 0, status)));
  };
}

test('it finds the demo’s networks and its Wi-Fi, and the idle network only by asking', async () => {
  const demo = new Demo();
  const { survey, start } = await deskWith(demo.radioPort);
  demo.start();
  const found = () =>
    survey
      .results()
      .channels.flatMap(({ channel, networks }) => networks.map((n) => [channel, n.pan, n.kind, n.name]));

  await outcomeOf(start({ dwellMs: 2000 }));
  expect(found()).toEqual([
    [11, 0x1a62, 'Zigbee', undefined],
    [15, 0xfd01, 'Other', undefined],
    [20, 0x7a3c, 'Other', undefined],
    [23, 0x4f2b, 'Thread', undefined],
  ]);
  const { channels, suggestion } = survey.results();
  expect([channels[0]!, channels[12]!].map(({ networks }) => networks[0]!.devices)).toEqual([5, 3]);
  expect(channels[6]!.energy!.peakDbm).toBeGreaterThanOrEqual(-49);
  expect(channels[14]!.energy!.peakDbm).toBeLessThanOrEqual(-95);
  expect(suggestion!.channel).toBe(25);

  await outcomeOf(start({ askForBeacons: true }));
  expect(found()).toEqual([
    [11, 0x1a62, 'Zigbee', undefined],
    [15, 0xfd01, 'Other', 'greenhouse'],
    [18, 0x6d90, 'Zigbee', undefined],
    [20, 0x7a3c, 'Other', 'next door'],
    [23, 0x4f2b, 'Thread', 'Farmhouse'],
  ]);
  demo.stop();
});

test.each(RADIOS)(
  '$name finds a network on its channel alone, and goes back to its own',
  async ({ start }) => {
    const [air, listeners] = [new Air(), new Set<(frame) => void>()];
    const host = {
      ...notingHost(),
      onFrame: (frame) => frame.direction === 'in' && listeners.forEach((listener) => listener(frame)),
    };
    const { radio } = await outcomeOf(start(air, host, async () => DEFAULT_RADIO_SETTINGS));
    const device = {
      lender: new RadioLender(radio, () => {}),
      attachment: { driver: radio },
      status: { radio },
      listen: (listener) => (listeners.add(listener), () => listeners.delete(listener)),
    };
    const survey = new Survey({ get: () => device }, () => {});
    const node = quietNode(air, 22);
    const talk = setInterval(() => air.transmit(node, bytes('4188 01 3412 ffff 0200 aa')), 30);
    await outcomeOf(survey.start({ deviceId: 1, dwellMs: 250, askForBeacons: !radio.info.cannotTransmit }));
    clearInterval(talk);
    expect([survey.status!.state, radio.settings.channel]).toEqual(['done', 15]);
    expect(survey.results().channels.filter(({ frames }) => frames > 0)).toMatchObject([
      { channel: 22, networks: [{ pan: 0x1234, devices: 1 }] },
    ]);
  },
);

test('it sends nothing unless asked, and then one beacon request on each channel that is free', async () => {
  const { air, port, rcp } = simulatedStick();
  const sent = eavesdrop(air);
  const { survey, start } = await deskWith(port);
  await outcomeOf(start());
  expect(sent).toEqual([]);
  expect(survey.status).toMatchObject({ state: 'done', progress: 1 });
  expect({ channel: rcp.channel, ...rcp.addresses }).toMatchObject({ channel: 20, pan: 0x4321 });

  air.jammed.add(13);
  await outcomeOf(start({ askForBeacons: true, dwellMs: 1500 }));
  expect(sent).toEqual(
    BAND.filter((channel) => channel !== 13).map((c) => [c, expect.stringMatching(/^0308..ffffffff07$/)]),
  );
  expect(survey.results().channels[2]!.note).toContain('too busy');
});

test('a stop keeps what was found, and the radio is a node on its own channel again', async () => {
  const { air, port } = simulatedStick();
  const { survey, start, reach } = await deskWith(port);
  const ended = start({ dwellMs: 35_000 });
  await pass(500);
  air.transmit(quietNode(air, 11), bytes('4188 01 3412 ffff 0200 aa'));
  await reach(13);
  survey.stop();
  await pass(20);
  expect(survey.status).toMatchObject({ state: 'stopped', channel: 13 });
  await ended;
  expect(air.transmit(quietNode(air, 20), bytes('6188 07 2143 0701 0200'))?.frame).toEqual(bytes('020007'));
  const { channels, suggestion } = survey.results();
  expect(channels[0]!.networks).toMatchObject([{ pan: 0x1234, devices: 1 }]);
  expect(suggestion).toMatchObject({ channel: 12, reason: expect.stringContaining('of the 2 channels') });
});

test('a channel that the radio refuses ends it with the reason, and with the user’s settings', async () => {
  const stick = simulatedStick();
  const { survey, start } = await deskWith(stick.port);
  failRequests(stick, '03210e', spinel.STATUS.invalidArgument);
  await outcomeOf(start());
  expect(survey.status).toMatchObject({
    state: 'failed',
    channel: 14,
    problem: expect.stringContaining('refused'),
  });
  expect(stick.rcp.channel).toBe(20);
});

test.each([
  ['measuring', 20],
  ['listening', 200],
])('an unplug while %s ends it, and the radio comes back with the user’s settings', async (_, afterMs) => {
  const { air, port } = simulatedStick();
  const { survey, devices, ports, start, reach } = await deskWith(port);
  const ended = start();
  await reach(13);
  await pass(afterMs);
  ports.unplug(port);
  await pass(20);
  expect(survey.status).toMatchObject({ state: 'failed', problem: expect.stringContaining('disconnected') });
  await ended;
  const again = simulatedStick(air);
  ports.plug(again.port);
  await pass(3000);
  expect(again.rcp.channel).toBe(20);
  expect(devices.status[0]).toMatchObject({ state: 'connected', radio: { settings: OWN } });
});

test('it outlasts a restart of the radio, and lets the user change their settings meanwhile', async () => {
  const { port, rcp } = simulatedStick();
  const { survey, devices, deviceId, start, reach } = await deskWith(port);
  const ended = start();
  await reach(13);
  await pass(20);
  rcp.reset();
  await outcomeOf(devices.configure(deviceId, { channel: 12 }));
  expect(survey.status!.channel).toBeLessThan(16);
  await outcomeOf(ended);
  expect([survey.status!.state, survey.results().noEnergy, rcp.channel]).toEqual(['done', undefined, 12]);
});

test.each([
  ['lacks the scan', 'no energy readings', ({ rcp }) => rcp.facts.set(0x120b, Uint8Array.of(0x7d))],
  ['tells no capabilities', 'no energy readings', ({ rcp }) => rcp.facts.delete(0x120b)],
  ['refuses the scan', 'unimplemented', (stick) => failRequests(stick, '033002', 2)],
  ['never ends the scan', 'did not finish', (stick) => failRequests(stick, '033002', 0)],
  ['gives no reading', 'no reading', ({ air }) => (air.noiseOn = () => 127)],
])('with firmware that %s, it goes by frames and says why', async (_, reason, prepare) => {
  const stick = simulatedStick();
  prepare(stick);
  const { survey, start } = await deskWith(stick.port);
  await outcomeOf(start());
  const { channels, noEnergy, suggestion } = survey.results();
  expect(survey.status!.state).toBe('done');
  expect(noEnergy).toContain(reason);
  expect(channels.filter(({ energy }) => energy)).toEqual([]);
  expect(suggestion!.reason).toContain('Energy was not measured');
});

test('it refuses beacon requests on a radio that cannot send, a dwell past the limits, and a second survey', async () => {
  const { port, rcp } = simulatedStick();
  rcp.facts.set(spinel.PROPERTY.rcpApiVersion, Uint8Array.of(3));
  const { survey, start } = await deskWith(port);
  await expect(start({ askForBeacons: true })).rejects.toThrow('can only listen');
  for (const dwellMs of [99, 60_001, NaN]) {
    await expect(start({ dwellMs })).rejects.toThrow('100 to 60000 ms');
  }
  expect(survey.status).toBeUndefined();
  const ended = start();
  await expect(start()).rejects.toThrow('running already');
  await outcomeOf(ended);
  expect(survey.status!.state).toBe('done');
});

test.each([
  ['cannot change its channel', (air: Air) => new LegacyFirmware(air), 'sensniff-legacy'],
  ['is not a 2.4 GHz radio', (air: Air) => new SensniffFirmware(air, [0, 33]), 'sensniff'],
] as const)('a radio that %s says so before any survey, and is refused', async (reason, firmware, driver) => {
  const { ports, workspace } = await browserWith([]);
  const { devices, survey } = workspace;
  ports.plug(behindPort(firmware(new Air())));
  await pass();
  await outcomeOf(devices.connect(1, { ...DEFAULT_PORT_SETTINGS, driver }));
  const refusal = await outcomeOf(survey.start({ deviceId: 1, dwellMs: 100, askForBeacons: false }));
  expect(refusal?.message).toContain(reason);
  expect(devices.status[0].radio!.cannotSurvey).toBe(refusal.message);
});
