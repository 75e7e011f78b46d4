import { ByteReader } from '../../../lib/codecs/core/reader.js';
import { printable } from '../../../lib/codecs/core/text.js';
import { spinel, wpan } from '../../../lib/codecs/index.js';
import { DeviceError, isDeviceError } from '../../errors.js';
import { FLASH_RCP } from '../../firmware.js';
import type { RadioInfo } from '../radio.js';
import { quirksOf } from './makers.js';
import type { SpinelLink } from './spinel-link.js';

const { CAPABILITY, PROPERTY } = spinel;

const PROTOCOL_MAJOR = 4;
/** Before this API version, the fields of a transmit request lie elsewhere, and RESET reboots the whole chip. */
const MODERN_API = 4;

/** For a property that some firmware lacks. */
export function unlessRefused(error: unknown): undefined {
  if (!isDeviceError(error, 'Refused')) throw error;
}

export async function hasEnergyScan(link: SpinelLink): Promise<boolean> {
  const value = await link.get(PROPERTY.radioCapabilities).catch(unlessRefused);
  const [bits = 0] = value ? spinel.decodePackedList(value) : [];
  return (bits & spinel.RADIO_CAPABILITY.energyScan) !== 0;
}

/** Asks what the device is, and changes nothing on it. Throws `WrongFirmware` for anything but an RCP. */
export async function identify(link: SpinelLink): Promise<RadioInfo & { eui64: bigint }> {
  const numbers = async (property: number): Promise<number[]> =>
    spinel.decodePackedList(await link.get(property));
  const wrong = (message: string): DeviceError =>
    new DeviceError('WrongFirmware', message, { advice: FLASH_RCP });

  const version = await numbers(PROPERTY.protocolVersion);
  if (version[0] !== PROTOCOL_MAJOR) {
    throw wrong(`This device speaks Spinel ${version.join('.')}, not ${PROTOCOL_MAJOR}`);
  }
  const firmware = printable(spinel.decodeString(await link.get(PROPERTY.firmwareVersion)));
  const capabilities = await numbers(PROPERTY.capabilities);
  if (
    capabilities.includes(CAPABILITY.fullThreadDevice) ||
    capabilities.includes(CAPABILITY.minimalThreadDevice)
  ) {
    throw wrong(`This device runs an OpenThread NCP, which keeps the radio to itself (${firmware})`);
  }
  if (!capabilities.includes(CAPABILITY.rcp) || !capabilities.includes(CAPABILITY.rawMac)) {
    throw wrong(`This device speaks Spinel but offers no raw radio (${firmware})`);
  }
  const [api = 0] = capabilities.includes(CAPABILITY.rcpApiVersion)
    ? await numbers(PROPERTY.rcpApiVersion)
    : [];
  const eui64 = new ByteReader('spinel', await link.get(PROPERTY.eui64)).uint64('The EUI-64', false);
  const channels = await link.get(PROPERTY.supportedChannels).catch(unlessRefused);

  const info: RadioInfo & { eui64: bigint } = {
    kind: 'OpenThread RCP',
    firmware,
    eui64,
    caveat: quirksOf(firmware).caveat,
    channels: [...(channels?.length ? channels : wpan.CHANNELS_2_4_GHZ)],
  };
  if (api < MODERN_API) {
    info.cannotTransmit =
      'This RCP firmware is from before August 2021, and can only listen. Flash a newer one to send';
  }
  return info;
}
