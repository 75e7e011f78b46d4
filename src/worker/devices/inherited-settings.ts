/** Port settings are stored by USB id, so those that a device starts with may have been chosen for another. */
import { type AttachOptions, type Attachment, type PortSettings, attach } from '../../serial/attach.js';
import { GATEWAY_BAUD_RATE } from '../../serial/drivers/gateway.js';
import { isDeviceError } from '../../serial/errors.js';
import type { AnyPort } from '../../serial/ports/port.js';
import type { DeviceStatus } from './device-status.js';

/** What cannot be checked about a device that is opened with these settings, and whether it may be asked what it is. */
function presumptionOf({ settings: { driver, framing }, gentle }: AttachOptions): DeviceStatus['presumed'] {
  // A gateway of bare frames would put the questions on the air.
  if (driver === 'commune') return framing === 'fixed' ? 'unasked' : 'asked';
  if (driver !== 'sensniff-legacy') return undefined;
  // After a replug, a sniffer would miss frames during the search.
  return gentle ? 'unasked' : 'asked';
}

/** As `attach`, but a driver that needs no answer gets the port only if the device answers as nothing else. */
export async function attachInherited(
  port: AnyPort,
  options: AttachOptions,
): Promise<{ attachment: Attachment; presumed?: DeviceStatus['presumed'] }> {
  const { settings } = options;
  const presumed = presumptionOf(options);
  let attachment: Attachment | undefined;
  if (presumed === 'asked') {
    const first = settings.baudRate ?? (settings.driver === 'commune' ? GATEWAY_BAUD_RATE : undefined);
    const search: PortSettings = { ...settings, driver: 'auto', baudRate: undefined, lastBaudRate: first };
    try {
      attachment = await attach(port, { ...options, settings: search });
    } catch (error) {
      if (!isDeviceError(error, 'NoAnswer')) throw error;
    }
  }
  const answered = attachment !== undefined;
  attachment ??= await attach(port, options);
  // TI's sniffer accepts another board's PHY index, and then hears nothing.
  if (attachment.found === 'ti' && settings.phyIndex !== undefined) {
    return { attachment, presumed: 'unasked' };
  }
  return { attachment, presumed: answered ? undefined : presumed };
}

/** Whether both are TI's sniffer on one kind of board and in one version, so that a PHY index means the same to them. */
export function isSameTiBoard(...attachments: [Attachment, Attachment]): boolean {
  const [one, other] = attachments.map(({ found, protocol, driver }) =>
    found === 'ti' && protocol === 'wpan' ? driver.info.firmware : undefined,
  );
  return one !== undefined && one === other;
}
