/** The rules of varta-watch for a network transport: which beats count, and when silence is a stall. */
import { checkRange } from '../core/error.js';
import { type Frame, type Status, TERMINAL_NONCE } from './frame.js';

const WRAP_WINDOW = 1n << 20n;
const LEAST_THRESHOLD_MS = 10;
const MAX_CAPACITY = 4096;
/** After this many thresholds of silence, a stalled sender gives its place to a new one. */
const EVICTION_THRESHOLDS = 10;

/** `inserted` is a sender that is new or has restarted. The last two change nothing. */
export type Verdict = 'inserted' | 'refreshed' | 'out-of-order' | 'capacity-exceeded';

/** What is known of one pid. */
export interface Agent {
  pid: number;
  status: Status;
  /** Of its last ordinary beat. */
  nonce?: bigint;
  /** Of its last terminal frame. */
  terminalTimestamp?: bigint;
  /** When its last accepted beat came, by the observer's clock. */
  arrivalMs: number;
  /** Whether its silence has been reported. */
  stalled: boolean;
}

export class Observer {
  readonly #agents = new Map<number, Agent>();
  readonly #capacity: number;
  #thresholdMs = 0;

  constructor({ thresholdMs, capacity = 256 }: { thresholdMs: number; capacity?: number }) {
    this.thresholdMs = thresholdMs;
    this.#capacity = checkRange('varta', 'The capacity', capacity, 1, MAX_CAPACITY);
  }

  /** How long a silence is a stall. */
  get thresholdMs(): number {
    return this.#thresholdMs;
  }

  set thresholdMs(ms: number) {
    this.#thresholdMs = checkRange('varta', 'The threshold', ms, LEAST_THRESHOLD_MS, Number.MAX_SAFE_INTEGER);
  }

  get agents(): Readonly<Agent>[] {
    return [...this.#agents.values()];
  }

  observe({ pid, status, nonce, timestamp }: Frame, nowMs: number): Verdict {
    const terminal = nonce === TERMINAL_NONCE;
    let known = this.#agents.get(pid);
    if (!known && !this.#makeRoom(nowMs)) return 'capacity-exceeded';
    if (terminal) {
      if (timestamp <= (known?.terminalTimestamp ?? -1n)) return 'out-of-order';
    } else if (known?.nonce !== undefined && nonce <= known.nonce) {
      const wrapped = known.nonce >= TERMINAL_NONCE - WRAP_WINDOW && nonce <= WRAP_WINDOW;
      // On a link without authentication, a late replay cannot be told from a restart.
      if (nowMs - known.arrivalMs >= this.#thresholdMs) known = undefined;
      else if (!wrapped) return 'out-of-order';
    }
    const mark = terminal ? { terminalTimestamp: timestamp } : { nonce };
    this.#agents.set(pid, { ...known, ...mark, pid, status, arrivalMs: nowMs, stalled: false });
    return known ? 'refreshed' : 'inserted';
  }

  /** The senders that have stalled since the last call. Each is reported once, until it is heard again. */
  stalls(nowMs: number): Readonly<Agent>[] {
    const silent = [...this.#agents.values()].filter(
      ({ stalled, arrivalMs }) => !stalled && nowMs - arrivalMs >= this.#thresholdMs,
    );
    for (const agent of silent) agent.stalled = true;
    return silent;
  }

  forget(pid: number): void {
    this.#agents.delete(pid);
  }

  #makeRoom(nowMs: number): boolean {
    if (this.#agents.size < this.#capacity) return true;
    const gone = this.agents.find(
      ({ stalled, arrivalMs }) => stalled && nowMs - arrivalMs > EVICTION_THRESHOLDS * this.#thresholdMs,
    );
    return gone !== undefined && this.#agents.delete(gone.pid);
  }
}
