import type { gateway } from '../../lib/codecs/index.js';
import type { Attachment, PortSettings } from '../../serial/attach.js';
import type { RadioInfo, RadioSettings } from '../../serial/drivers/radio.js';
import type { BoardStatus } from '../../serial/drivers/thread-cli/thread-board.js';
import type { Bus } from '../../serial/ports/port.js';

/**
 *   idle ──▶ connecting ──▶ connected ◀──▶ waiting (unplugged or silent; resumes by itself)
 *                 └────────────┴──▶ failed ◀───┘
 */
export type DeviceState = 'idle' | 'connecting' | 'connected' | 'waiting' | 'failed';

/** Why a device is waited for. A `silent` one is on its own port. A `silent-twin` is on a new one, and may be another. */
export type Absence = 'unplugged' | 'reconnecting' | 'silent' | 'silent-twin';

export interface DeviceStatus {
  id: number;
  name: string;
  usbId: string;
  bus: Bus;
  state: DeviceState;
  absence?: Absence;
  settings: PortSettings;
  /** Whether it is a stick that other programs often use, and has not been opened from here. */
  mayBeInUse?: boolean;
  /**
   * It has been silent under settings that were perhaps chosen for another device with its USB id. If `asked`, it
   * has not answered as anything else either.
   */
  presumed?: 'asked' | 'unasked';
  /** Up to this many bytes may not have left when its port last closed. */
  unsentBytes?: number;
  /** Whether the terminal has it, or is opening or awaiting it. */
  inTerminal: boolean;
  /** The rate in use, or the one being tried. */
  baudRate?: number;
  /** While it is being asked: the last bytes that it has sent. */
  heard?: Uint8Array;
  /** Whether a busy channel brings more than its serial line can carry. */
  slowLine: boolean;
  protocol?: Attachment['protocol'];
  /** `settings` are the user's. `lent` are those that an action has given the radio for the moment. */
  radio?: { info: RadioInfo; settings: RadioSettings; lent?: RadioSettings; cannotSurvey?: string };
  framing?: PortSettings['framing'];
  /** Of Framedeck's own gateway. Others tell nothing of themselves. */
  gateway?: gateway.Status;
  board?: BoardStatus;
  frames: number;
  drops: number;
  notice?: string;
  problem?: { code: string; message: string; advice?: string; heard?: Uint8Array };
}
