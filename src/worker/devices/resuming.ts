/** Attaching to a port on which a device is awaited. It looks only for what was there before, and takes its settings along. */
import type { AttachOptions, Attachment } from '../../serial/attach.js';
import type { RadioSettings } from '../../serial/drivers/radio.js';

/** What answers on the port is not the awaited device. If it is a radio, this is its address. */
export class OtherDevice extends Error {
  constructor(readonly eui64: bigint | undefined) {
    super('This is another device');
  }
}

/** `radioSettings` gives those that the user had set, if it was a radio. */
export function resuming(
  before: Attachment,
  options: AttachOptions,
  radioSettings: () => RadioSettings,
): AttachOptions {
  const driver = before.found ?? options.settings.driver;
  const settings = { ...options.settings, baudRate: before.baudRate, driver };
  if (before.protocol === 'commune') settings.framing = before.driver.framingName;
  return {
    ...options,
    settings,
    gentle: true,
    chooseRadioSettings: ({ eui64 }) =>
      before.protocol === 'wpan' && eui64 === before.driver.info.eui64
        ? Promise.resolve(radioSettings())
        : Promise.reject(new OtherDevice(eui64)),
  };
}
