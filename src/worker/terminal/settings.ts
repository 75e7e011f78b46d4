import type { PortOptions } from '../../serial/ports/port.js';

export type DialogueMode = 'framed' | 'redwire' | 'lumberjack' | 'resp' | 'st';
export type FramingName = 'cobs' | 'slip' | 'hdlc' | 'fixed' | 'lines' | 'hexLines';
/** `wpan` has no FCS, and `wpanFcs` ends in one. */
export type PayloadName = 'data' | 'wpan' | 'wpanFcs' | 'commune' | 'varta' | 'cbor';

/** Stored by USB id, apart from the settings with which Connect opens the same port. */
export interface TerminalSettings {
  port: Required<PortOptions>;
  /** `plain` has no frames. `framed` has those of `framing` and `payload`; the others bring their own. */
  mode: 'plain' | DialogueMode;
  framing: FramingName;
  /** For the fixed length. */
  frameBytes: number;
  payload: PayloadName;
}

export const DEFAULT_TERMINAL_SETTINGS: TerminalSettings = {
  port: { baudRate: 115_200, dataBits: 8, parity: 'none', stopBits: 1, flowControl: 'none' },
  mode: 'plain',
  framing: 'cobs',
  frameBytes: 32,
  payload: 'data',
};
