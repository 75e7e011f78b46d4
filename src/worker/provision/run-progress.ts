import { printable } from '../../lib/codecs/core/text.js';
import {
  CURRENT_RUN,
  type Outcome,
  type ProvisionStore,
  type RunRecord,
} from '../../lib/nodes/provision/run-store.js';

export interface RunLine extends Pick<Outcome, 'nodeId' | 'reason' | 'otherKey' | 'via' | 'name'> {
  row: number;
  state: Outcome['state'] | 'working';
}

/** How each node of a run stands, on disk and for the page. */
export class RunProgress {
  revision = 0;
  readonly #outcomes = new Map<string, Outcome>();
  /** The ids whose outcome the disk has refused. */
  readonly #unstored = new Set<string>();
  /** By node id: the step that is under way. */
  readonly #doing = new Map<string, string>();
  #counted: { revision: number; counts: Record<RunLine['state'], number> } | undefined;

  constructor(
    private readonly context: { store: ProvisionStore; onChange: () => void },
    public record: RunRecord,
    stored: readonly Outcome[],
  ) {
    this.#take(stored);
  }

  /** Takes in what another tab may have stored for the same run. */
  catchUp(record: RunRecord, stored: readonly Outcome[]): void {
    this.record = record;
    this.#take(stored);
    this.#changed();
  }

  outcomeOf(nodeId: string): Outcome {
    return this.#outcomes.get(nodeId) ?? { nodeId, runStartedMs: this.record.startedMs, state: 'waiting' };
  }

  stateOf(nodeId: string): RunLine['state'] {
    return this.#doing.has(nodeId) ? 'working' : (this.#outcomes.get(nodeId)?.state ?? 'waiting');
  }

  get outcomes(): (Outcome & { row: number })[] {
    return this.record.nodes.map(({ nodeId, row }) => ({ ...this.outcomeOf(nodeId), row }));
  }

  get lines(): RunLine[] {
    return this.outcomes.map(({ nodeId, row, reason, otherKey, via, name = '' }) => ({
      ...{ nodeId, row, otherKey, via },
      name: printable(name),
      state: this.stateOf(nodeId),
      reason: this.#doing.get(nodeId) ?? reason,
    }));
  }

  get counts(): Record<RunLine['state'], number> {
    if (this.#counted?.revision !== this.revision) {
      const counts = { waiting: 0, working: 0, verified: 0, failed: 0, question: 0, skipped: 0 };
      for (const { nodeId } of this.record.nodes) counts[this.stateOf(nodeId)]++;
      this.#counted = { revision: this.revision, counts };
    }
    return this.#counted.counts;
  }

  /** Nothing is left that could be tried again. */
  get finished(): boolean {
    return this.counts.verified + this.counts.skipped === this.record.nodes.length;
  }

  setDoing(nodeId: string, step: string | undefined): void {
    if (step === undefined) this.#doing.delete(nodeId);
    else this.#doing.set(nodeId, step);
    this.#changed();
  }

  /** If the disk refuses it, the page still shows it, and this throws. */
  async note(nodeId: string, change: Partial<Outcome>): Promise<void> {
    const outcome = { ...this.outcomeOf(nodeId), ...change };
    try {
      await this.context.store.outcomes.update(nodeId, () => outcome);
      this.#unstored.delete(nodeId);
    } catch (error) {
      this.#unstored.add(nodeId);
      throw error;
    } finally {
      this.#outcomes.set(nodeId, outcome);
      this.#changed();
    }
  }

  /** A run that another tab has closed or replaced stays so. */
  async amend(change: Partial<RunRecord>): Promise<void> {
    this.record = { ...this.record, ...change };
    await this.context.store.runs.update(CURRENT_RUN, (stored) =>
      this.#isOurs(stored) ? { ...stored!, ...change } : stored,
    );
  }

  async dropSheetIfFinished(): Promise<void> {
    // Should the disk refuse, it goes at the next load, or when the run is closed.
    if (this.finished && this.record.box) await this.amend({ box: undefined }).catch(() => {});
  }

  async erase(): Promise<void> {
    const { runs, outcomes } = this.context.store;
    await runs.update(CURRENT_RUN, (stored) => (this.#isOurs(stored) ? undefined : stored));
    const ours = (stored: Outcome | undefined): boolean => stored?.runStartedMs === this.record.startedMs;
    await Promise.all(
      [...this.#outcomes.keys()].map((nodeId) =>
        outcomes.update(nodeId, (stored) => (ours(stored) ? undefined : stored)),
      ),
    );
  }

  #take(stored: readonly Outcome[]): void {
    for (const outcome of stored) {
      if (outcome.runStartedMs === this.record.startedMs && !this.#unstored.has(outcome.nodeId)) {
        this.#outcomes.set(outcome.nodeId, outcome);
      }
    }
  }

  #isOurs(stored: RunRecord | undefined): boolean {
    return stored?.startedMs === this.record.startedMs;
  }

  #changed(): void {
    this.revision++;
    this.context.onChange();
  }
}
