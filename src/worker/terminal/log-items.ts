/** What the terminal keeps of a port, for its screen and its log. */
import type { TerminalSettings } from './settings.js';

/** The port that something came from, and how it was being read. */
export interface Origin extends Pick<TerminalSettings, 'mode' | 'framing' | 'payload'> {
  port: string;
  /** Tells apart two boards that had the same name, one after the other. */
  deviceId: number;
}

/** A line of the transcript. */
export interface Entry {
  id: number;
  origin: Origin;
  timeMs: number;
  /** `noise` is bytes that belong to no frame, and `note` is the console's own word. */
  kind: 'in' | 'out' | 'noise' | 'note';
  /** A word or two, such as the kind of frame. */
  label?: string;
  /** May have several lines. Control characters are replaced, and what is too long is cut, when it is added. */
  text: string;
  /** How `text` shows bytes. Absent if it is words about them. */
  format?: 'text' | 'hex';
  /** What the log gets in place of `text`, where that repeats bytes which the log has in full. */
  logged?: string;
  bad?: boolean;
  /** The id of the request that it answers. */
  replyTo?: number;
}

export type NewEntry = Omit<Entry, 'id' | 'origin' | 'timeMs'>;

export interface PortBytes {
  origin: Origin;
  timeMs: number;
  direction: 'in' | 'out';
  bytes: Uint8Array;
  /** Whether a secret in it has been overwritten. */
  masked?: boolean;
}

/** Bytes as they crossed the line. */
export interface Chunk extends PortBytes {
  kind: 'chunk';
}

/** A frame without its framing. `stray` is bytes of a session that belong to no frame. */
export interface LoggedFrame extends PortBytes {
  kind: 'frame' | 'stray';
  /** Of its end, which was too long to keep. */
  missingBytes: number;
}

/** Says that bytes which the log has as sent may not have left. Every form of the log prints it. */
export interface UnsentNote extends Pick<Entry, 'origin' | 'timeMs' | 'text'> {
  kind: 'unsent';
}

export type LogItem = Chunk | LoggedFrame | Entry | UnsentNote;
