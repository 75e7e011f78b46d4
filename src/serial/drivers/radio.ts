import type { Driver } from './driver.js';

/** How long closing waits for a radio to stop listening. */
export const STOP_DEADLINE_MS = 500;

export interface RadioSettings {
  channel: number;
  /** Absent: whatever the radio starts with. */
  powerDbm?: number;
  /** A sniffer hears every frame and acks none. A node hears and acks those for its addresses. */
  mode: 'sniff' | 'node';
  pan: number;
  shortAddress: number;
  /** Absent: the radio's factory address. */
  extendedAddress?: bigint;
}

export const DEFAULT_RADIO_SETTINGS: RadioSettings = {
  channel: 15,
  mode: 'sniff',
  pan: 0xfd01,
  shortAddress: 0xfffe,
};

export interface RadioInfo {
  /** What its driver is for, such as "OpenThread RCP". */
  kind: string;
  firmware: string;
  /** The factory address. Sniffer firmware tells none. */
  eui64?: bigint;
  /** Empty if the firmware has one built in and does not tell which. `settings.channel` then means nothing. */
  channels: number[];
  /** Why this radio cannot send, if it cannot. It then cannot act as a node either. */
  cannotTransmit?: string;
  /** What its firmware cannot do that a user would expect of it, in whole sentences. */
  caveat?: string;
}

/** `sent` is for a frame that asked for no ack, and `ack-unknown` for one that did, if the radio did not wait or does not tell. */
export type Outcome = 'sent' | 'acked' | 'ack-unknown' | 'no-ack' | 'channel-busy';

export interface TransmitResult {
  outcome: Outcome;
  /** Whether the ack said that the peer has a frame waiting. */
  framePending: boolean;
}

/** An 802.15.4 radio. It listens from the moment it is started until it is closed. */
export interface Radio extends Driver {
  readonly info: RadioInfo;
  /** As the radio reports them: it may round the power, say. */
  readonly settings: RadioSettings;
  /** If this fails, the settings stay as they were. */
  configure(change: Partial<RadioSettings>): Promise<void>;
  /** Sends a MAC frame, given without its FCS, after any that are queued. Refuses what `checkSendable` does. */
  transmit(frame: Uint8Array, options?: { retries?: number }): Promise<TransmitResult>;
  /** The strongest signal on its channel over about that time, in dBm. Absent if the radio cannot measure it. */
  measureEnergy?(durationMs: number): Promise<number>;
}
