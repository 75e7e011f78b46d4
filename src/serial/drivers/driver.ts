import { CodecError, type capture } from '../../lib/codecs/index.js';
import { asciiOf, decodeText, printable, shorten } from '../../lib/codecs/core/text.js';
import type { Closure } from '../connection.js';
import type { DeviceError } from '../errors.js';

export interface DeviceFrame extends capture.Reception {
  bytes: Uint8Array;
  /** For MAC frames: what `bytes` ends in. */
  footer?: capture.TapFooter;
  /** Since 1970, with a fraction if the device has a finer clock. */
  timeMs: number;
  direction: 'in' | 'out';
  comment?: string;
}

/** What a driver is given. */
export interface DriverHost {
  nowMs(): number;
  /** A frame that was heard or sent. */
  onFrame(frame: DeviceFrame): void;
  /** At least one frame is known to be lost. */
  onDrop(reason: string): void;
  /** Something that the user may want to know and need not act on. */
  onNotice(text: string): void;
}

export interface Driver {
  readonly closed: Promise<Closure>;
  close(): Promise<Closure>;
}

/** Boot messages and debug prints are not lost frames, so they are shown and not counted. */
export function reportDamage(host: DriverHost, error: CodecError | DeviceError): void {
  const bytes = error instanceof CodecError ? error.bytes : undefined;
  const text = bytes && asciiOf(bytes.filter((byte) => ![0x09, 0x0a, 0x0d].includes(byte)));
  // Words have letters past f, and what is left of a line of hex has a run of digits.
  if (bytes && text && /[g-wyz]/i.test(text) && !/(?:[0-9a-f]{2} ?){12}/i.test(text)) {
    host.onNotice(
      `The device printed: ${printable(shorten(decodeText(bytes).replace(/\s+/g, ' ').trim(), 160))}`,
    );
  } else {
    host.onDrop(error.message);
  }
}
