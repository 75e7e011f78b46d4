import { printable } from '../codecs/core/text.js';
import type { NodeSession } from './node-session.js';
import { LinkError, isLinkError, withoutNodeWords } from './errors.js';
import { fingerprintOf } from './identity.js';
import type { LogEntry, NodeDeps } from './store.js';

/** Writes the local log of who changed what. */
export class Journal {
  #lastMs = 0;

  constructor(private readonly deps: NodeDeps) {}

  /** The entry is written first: a full disk stops the action before it starts, and a crash leaves a trace. */
  async record<T>(session: NodeSession, action: string, run: () => Promise<T>): Promise<T> {
    const { store } = this.deps;
    const { nodeId } = session;
    const timeMs = this.deps.nowMs();
    // The keys keep the entries in order, also when the clock is set back.
    const orderMs = (this.#lastMs = Math.max(timeMs, this.#lastMs + 1));
    const entry = {
      timeMs,
      nodeId,
      nodeName: printable((await store.hosts.get(nodeId))?.name ?? ''),
      action: printable(action),
    };
    const note = (outcome: LogEntry['outcome'], detail?: string): Promise<LogEntry> =>
      store.log.update(`${String(orderMs).padStart(15, '0')}/${nodeId}`, () => ({
        ...entry,
        operator: fingerprintOf(session.identity.publicKey),
        outcome,
        detail,
      }));

    await note('unknown');
    try {
      const result = await run();
      await note('done').catch(() => {});
      return result;
    } catch (error) {
      const certain = error instanceof LinkError && !isLinkError(error, 'Unsure', 'BadReply');
      await note(certain ? 'failed' : 'unknown', withoutNodeWords((error as Error).message)).catch(() => {});
      throw error;
    }
  }
}
