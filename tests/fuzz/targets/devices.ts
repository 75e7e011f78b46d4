/** Each driver, from finding out what the device is to closing it. */
import { commune, framing } from '../../../src/lib/codecs/index.js';
import { modelOf } from '../../../src/lib/codecs/usb-radios/models.js';
import { Air } from '../../../src/lib/demo/air.js';
import { SHELLS } from '../../../src/lib/demo/simulated-board.js';
import { SimulatedGateway } from '../../../src/lib/demo/simulated-gateway.js';
import { liveRecord, liveSource } from '../../../src/lib/analysis/store/records.js';
import {
  type Attachment,
  DEFAULT_PORT_SETTINGS,
  type PortSettings,
  attach,
} from '../../../src/serial/attach.js';
import { DEFAULT_RADIO_SETTINGS } from '../../../src/serial/drivers/radio.js';
import { DeviceError } from '../../../src/serial/errors.js';
import type { MemoryPort } from '../../../src/serial/ports/memory-port.js';
import { UsbPort } from '../../../src/serial/ports/usb-port.js';
import { DATASET, NETWORK_KEY, simulatedBoard, threadWorld } from '../../rig/boards.js';
import { bytes, decodeAll } from '../../rig/data.js';
import { notingHost, pass, quietNode, recordingPort, simulatedStick } from '../../rig/devices.js';
import { seededRandom } from '../../rig/link.js';
import { macFrame } from '../../rig/mesh.js';
import { ScriptedAtusb } from '../../rig/scripted-atusb.js';
import { ScriptedCc2531 } from '../../rig/scripted-cc2531.js';
import type { ScriptedDevice } from '../../rig/scripted-usb.js';
import {
  LegacyFirmware,
  NordicFirmware,
  SensniffFirmware,
  TiFirmware,
  behindPort,
} from '../../rig/sniffers.js';
import { newNode, portOf } from '../../rig/workspace.js';
import { MAC_FRAMES } from '../seeds.js';
import { type Target, check, checkInert, orRejected, reach, reachWords } from '../target.js';
import { type Understudy, hurried, talkingTo } from '../understudy.js';

/** A line reports whatever its driver throws as an error of its own, with that as the cause. */
function unmasked(error: unknown): never {
  const { cause } = error as Error;
  throw cause instanceof Error && /^(?:Type|Range|Syntax|Reference|Codec)?Error$/.test(cause.name)
    ? new Error(`The driver has thrown ${cause.stack}`)
    : error;
}

const tried = <T>(work: Promise<T>) => orRejected(hurried(work).catch(unmasked), DeviceError);

async function use(attachment: Attachment, air: Air) {
  if (attachment.protocol === 'wpan') {
    const { driver } = attachment;
    const peer = quietNode(air);
    checkInert(driver.info.firmware, 'The firmware’s name');
    for (const frame of MAC_FRAMES.slice(0, 4)) air.transmit(peer, frame);
    await pass(100);
    await tried(driver.transmit(macFrame(1, 2, { pan: 0x1234, ack: true })));
    await tried(driver.measureEnergy?.(10) ?? Promise.resolve());
    await tried(driver.configure({ channel: 20 }));
  } else if (attachment.protocol === 'thread-cli') {
    const { driver } = attachment;
    await tried(driver.join(bytes(DATASET)));
    await tried(driver.dataset());
    checkInert(
      `${driver.status.firmware} ${driver.status.network?.name} ${driver.status.failure}`,
      'The status',
    );
  } else if (attachment.protocol === 'commune') {
    await tried(attachment.driver.send(commune.encodeMessage(0, 1, { led: true }).map(commune.encodeFrame)));
    await pass(1500);
  } else if (attachment.protocol === 'st') {
    await tried(attachment.driver.send([bytes('0500')]));
  }
}

async function drive(port: MemoryPort | UsbPort, driver: PortSettings['driver'], air: Air) {
  const host = notingHost();
  const attachment = await tried(
    attach(port, {
      settings: { ...DEFAULT_PORT_SETTINGS, driver, baudRate: 115_200 },
      gentle: false,
      signal: new AbortController().signal,
      hostFor: (protocol) => ({
        ...host,
        onFrame: (frame) => void liveRecord(liveSource(protocol, ''), frame),
      }),
      chooseRadioSettings: async () => DEFAULT_RADIO_SETTINGS,
      onBaudRate: () => {},
      onStatus: () => {},
    }),
  );
  if (attachment) {
    reach(attachment.found ?? attachment.protocol);
    await use(attachment, air);
    const { error } = await hurried(attachment.driver.close());
    if (error) await tried(Promise.reject(error));
  }
  for (const words of [...host.notices, ...host.drops]) {
    checkInert(words, 'A notice');
    reachWords(words);
  }
  check(port instanceof UsbPort || !port.options, 'The port is left open');
}

type Through = (wire: Uint8Array, understudy: Understudy) => Uint8Array;

function serial(
  driver: PortSettings['driver'],
  make: (air: Air) => MemoryPort,
  through: Through = (wire, understudy) => understudy(wire),
) {
  return talkingTo((understudy) => {
    const air = new Air();
    const port = make(air);
    const emit = port.emit.bind(port);
    port.emit = (wire) => emit(through(wire, understudy));
    return drive(port, driver, air);
  }, 10);
}

/** Mutates what is in the frames, so that checksums and escapes are right. */
const inside =
  ({ encode, decoder }: framing.Framing): Through =>
  (wire, understudy) =>
    encode(understudy(decodeAll(decoder(), wire)[0] as Uint8Array));

function usb(make: (air: Air) => ScriptedDevice) {
  return talkingTo((understudy) => {
    const air = new Air();
    const device = make(air);
    const [send, ask] = [device.send.bind(device), device.controlTransferIn.bind(device)];
    device.send = (data) => send(understudy(Uint8Array.from(data)));
    device.controlTransferIn = async (setup, length) => {
      const { status, data } = await ask(setup, length);
      return {
        status,
        data: data && new DataView(understudy(new Uint8Array(data.buffer)).slice(0, length).buffer),
      };
    };
    return drive(new UsbPort(device, modelOf(device)!), 'auto', air);
  }, 20);
}

function gatewayPort() {
  const port = recordingPort((wire) => gateway.input(wire));
  const gateway = new SimulatedGateway(
    [1],
    [],
    (wire) => port.emit(wire),
    (action) => void setTimeout(action, 5),
  );
  setInterval(() => gateway.announce(), 1000);
  return port;
}

const board = (shell: (typeof SHELLS)[keyof typeof SHELLS]): Target => ({
  ...serial(
    'thread',
    () => simulatedBoard(shell, { ...threadWorld(NETWORK_KEY), random: seededRandom('board') }).port,
  ),
  text: true,
  quick: 10,
});

export const DEVICES: Record<string, Target> = {
  rcp: serial('rcp', (air) => simulatedStick(air).port, inside(framing.hdlc)),
  unknown: serial('auto', (air) => behindPort(new NordicFirmware(air))),
  nordic: serial('nordic', (air) => behindPort(new NordicFirmware(air))),
  sensniff: serial('sensniff', (air) => behindPort(new SensniffFirmware(air))),
  'sensniff-legacy': serial('sensniff-legacy', (air) => behindPort(new LegacyFirmware(air))),
  ti: serial('ti', (air) => behindPort(new TiFirmware(air))),
  cc2531: usb((air) => new ScriptedCc2531(air)),
  atusb: usb((air) => new ScriptedAtusb(air, { tellsResults: true })),
  gateway: serial('auto', gatewayPort, inside(framing.cobs)),
  'cable-node': serial('node', () => portOf(newNode())),
  ...Object.fromEntries(
    Object.entries(SHELLS).map(([name, shell]) => [`thread-${name.replace(' ', '-')}`, board(shell)]),
  ),
};
