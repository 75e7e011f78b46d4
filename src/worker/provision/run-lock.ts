import { LinkError } from '../../lib/nodes/errors.js';
import type { NodeStore } from '../../lib/nodes/store.js';

const NAME = 'run';
/** A tab that has just closed, or whose runner has just ended, lets go within this time. */
const WAIT_MS = 2000;

/** Gives the run to one tab at a time, and tells whether another has it. */
export class RunLock {
  #ours = false;
  /** Whether a look is still queued for the lock. */
  #queued = false;
  #taken: boolean | undefined;

  constructor(
    private readonly store: Pick<NodeStore, 'lock'>,
    /** Called when the other tab has let go. It counts as having the run until this settles. */
    private readonly catchUp: () => Promise<void>,
    private readonly onChange: () => void,
  ) {}

  get heldElsewhere(): boolean {
    return this.#taken === true && !this.#ours;
  }

  /** Runs `task` while no other tab can. Throws if one keeps the lock. */
  hold(task: () => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      let late = false;
      const timer = setTimeout(() => {
        late = true;
        reject(
          new LinkError('NotAllowed', 'The run is under way in another tab. Go on there, or close that tab'),
        );
      }, WAIT_MS);
      const held = async (): Promise<void> => {
        clearTimeout(timer);
        if (late) return;
        [this.#ours, this.#taken] = [true, false];
        await task().finally(() => (this.#ours = false));
      };
      this.store.lock(NAME, held).then(resolve, reject);
    });
  }

  /**
   * Queues for the lock, and lets go of it at once. Another tab has it if the last look is still in the queue, and
   * is taken to have it until the very first is through.
   */
  look(): void {
    if (this.#ours) return;
    this.#taken = this.#queued || (this.#taken ?? true);
    if (this.#queued) return;
    this.#queued = true;
    void this.store
      .lock(NAME, () => Promise.resolve())
      .then(() => (this.#taken ? this.catchUp() : undefined))
      .catch(() => {})
      .finally(() => {
        const changed = this.#taken;
        [this.#queued, this.#taken] = [false, false];
        if (changed) this.onChange();
      });
  }
}
