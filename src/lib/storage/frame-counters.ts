import type { Table } from '../nodes/store.js';
import { memoryTable } from './tables.js';

/** One row, so that the address cannot outlive the counter. It is in no back-up. */
export interface CounterRecord {
  address: bigint;
  /** The first counter that has not been handed out. */
  next: number;
}

const ROW = 'own';
/** The standard keeps this value to say that a counter is used up. */
const SPENT = 0xffff_ffff;
/** More than the frames of any packet. */
const RESERVE = 256;
const LOCAL_BIT = 1n << 57n;
const GROUP_BIT = 1n << 56n;

/**
 * The two parts of the nonce of a secured frame: this profile's extended address, and a counter under it for all keys.
 * Counters are not taken in blocks, since a receiver drops one that is lower than another tab's last.
 */
export class FrameCounters {
  constructor(
    private table: Table<CounterRecord>,
    private readonly random: (length: number) => Uint8Array,
  ) {}

  /** Draws a new one if there is none, or its counter is used up. If that cannot be stored, it is this page's alone. */
  async address(): Promise<bigint> {
    const usable = (row: CounterRecord | undefined): row is CounterRecord =>
      row !== undefined && row.next < SPENT - RESERVE;
    try {
      const stored = await this.table.get(ROW);
      if (usable(stored)) return stored.address;
      return (await this.table.update(ROW, (row) => (usable(row) ? row : this.#draw()))).address;
    } catch {
      this.table = memoryTable();
      return (await this.table.update(ROW, () => this.#draw())).address;
    }
  }

  /** The first of `count` counters that nobody else gets with this address. They are on disk when this resolves. */
  async claim(address: bigint, count: number): Promise<number> {
    try {
      const { next } = await this.table.update(ROW, (row) => {
        if (row?.address === address && row.next + count <= SPENT) return { address, next: row.next + count };
        throw new Error('This browser’s address has just changed. Try again');
      });
      return next - count;
    } catch (cause) {
      throw new Error(`Nothing was sent, for want of a frame counter. ${(cause as Error).message}`, {
        cause,
      });
    }
  }

  #draw(): CounterRecord {
    const bits = this.random(8).reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    return { address: (bits | LOCAL_BIT) & ~GROUP_BIT, next: 0 };
  }
}
