import type { LiveSource } from '../../lib/analysis/store/records.js';
import type { capture, framing } from '../../lib/codecs/index.js';
import type { Closure } from '../../serial/connection.js';
import { DeviceError } from '../../serial/errors.js';
import type { NewEntry } from './log-items.js';
import type { TerminalSettings } from './settings.js';

/** How a dialogue's frames are found in the stream, and what the capture takes them for. */
export interface Format extends framing.DecoderOptions {
  /** Its decoder gives each frame as bytes. A `FatalStreamError` stops the session. */
  framing: framing.Framing;
  protocol: LiveSource['protocol'];
  footer?: capture.TapFooter;
  /** A silence this long ends a frame. */
  pauseMs?: number;
}

/** Boot text ends in no delimiter, so a silence must part it from the first frame. No sender rests this long inside one. */
export const BOOT_PAUSE_MS = 1000;

/** What a dialogue has of one session on an open port. */
export interface Channel {
  nowMs(): number;
  /** `shown` is what the capture and the scroll-back get in its place, if the frame holds a secret. `prefix` goes before it in the same write. */
  send(frame: Uint8Array, shown?: Uint8Array, prefix?: Uint8Array): Promise<void>;
  /** Asks the decoder again, for a frame that it has held back. */
  readOn(): void;
  /** Returns the entry's id. */
  say(entry: NewEntry): number;
  /** To be called when the dialogue's `state` has changed with no entry to say so. */
  onChange(): void;
}

/**
 * One protocol's side of a session. It outlasts its channels, so what it has collected stays when the user starts
 * afresh or the device is plugged in again. The methods that its form calls are listed in `dialoguesFeature`.
 */
export abstract class Dialogue<State = undefined> {
  /** Goes to the page with every status, so it is small and holds no secret. */
  abstract readonly state: State;
  #channel: Channel | undefined;

  abstract formatFor(settings: TerminalSettings): Format;

  /** Gets each frame after the capture has. A CodecError from here stops the session. */
  abstract hear(frame: Uint8Array): void;

  /** What the capture and the transcript get of a frame that was heard, which may be damaged or cut off. */
  mask(frame: Uint8Array): Uint8Array {
    return frame;
  }

  /** Sees the bytes that arrive before the scroll-back and the decoder do, and may overwrite secrets in a copy, or hold bytes back. */
  maskStream(bytes: Uint8Array): Uint8Array {
    return bytes;
  }

  begin(channel: Channel): void {
    this.#channel = channel;
  }

  /** Forgets all that was under way. `closure` is absent if the port stays open. */
  end(closure?: Closure): void {
    this.reset(closure);
    this.#channel = undefined;
  }

  /** The line has ended, whichever dialogue had it: what the far end knew of this one is gone. */
  hangUp(): void {}

  /** The channel can still take entries, but no frames. */
  protected abstract reset(closure?: Closure): void;

  protected get channel(): Channel {
    if (this.#channel) return this.#channel;
    throw new DeviceError('Closed', 'No conversation is under way. Open the port, or start afresh');
  }
}
