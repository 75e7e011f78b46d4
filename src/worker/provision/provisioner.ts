import { decodeText, encodeText, printable, shorten } from '../../lib/codecs/core/text.js';
import { LinkError } from '../../lib/nodes/errors.js';
import { type Job, checkJobs, jobsOf } from '../../lib/nodes/provision/plan.js';
import { reportOf } from '../../lib/nodes/provision/report.js';
import { CURRENT_RUN, RUN_BOX, type RunRecord } from '../../lib/nodes/provision/run-store.js';
import { THREAD_DATASET } from '../../lib/nodes/provision/values.js';
import { MAX_SHEET_BYTES, type Sheet, SheetError, readSheet } from '../../lib/nodes/sheet/index.js';
import type { Grant } from '../../lib/nodes/store.js';
import { TaskQueue } from '../../serial/timing.js';
import { Ledger, type RunLine } from './ledger.js';
import type { Profiles } from './profiles.js';
import { Shift, type ShiftContext } from './shift.js';

export interface SheetCheck {
  nodes: number;
  withCodes: number;
  keys: string[];
  /** While there are any, the run cannot start. */
  problems: string[];
  notes: string[];
}

export interface RunStatus {
  title: string;
  /** `stopped` needs the vault again: after a reload, a lock, or a long rest. */
  phase: 'running' | 'paused' | 'stopped' | 'finished';
  counts: Record<RunLine['state'], number>;
  total: number;
  searching: boolean;
  /** The ids of nodes that are plugged in and not on the sheet. */
  strangers: string[];
  /** Changes whenever a line may have. */
  revision: number;
}

export interface ProvisionerContext extends ShiftContext {
  profiles: Profiles;
}

const RUN_LOCK = 'run';
/** A tab that has just closed, or whose shift has just ended, lets go within this time. */
const LOCK_WAIT_MS = 2000;

/** What a shift is to be confirmed for, and how it then gets its work. */
interface ShiftPlan {
  purpose: string;
  title: string;
  prepare(grant: Grant): Promise<[Ledger, Job[]]>;
}

/** The one run: its sheet is checked, it is stored, and it is worked on in shifts that each have one confirmation. */
export class Provisioner {
  #ledger: Ledger | undefined;
  #shift: Shift | undefined;
  readonly #commands = new TaskQueue();
  /** Settles when this tab has let go of the run. */
  #released: Promise<void> = Promise.resolve();

  constructor(private readonly context: ProvisionerContext) {}

  get status(): RunStatus | undefined {
    const [ledger, shift] = [this.#ledger, this.#shift];
    if (!ledger) return undefined;
    const { counts, revision, record } = ledger;
    const phase = ledger.finished
      ? 'finished'
      : !shift || shift.ending
        ? 'stopped'
        : shift.paused
          ? 'paused'
          : 'running';
    const { searching = false, strangers = [] } = shift ?? {};
    return { title: record.title, phase, counts, total: record.nodes.length, searching, strangers, revision };
  }

  /** Takes up the run that is stored, if there is one. */
  load(): Promise<void> {
    return this.#commands.run(() => this.#load());
  }

  /** It touches no node, and needs no vault. */
  async check(source: Blob | string, profileName?: string): Promise<SheetCheck> {
    const { store } = this.context;
    const sheet = await sheetIn(source).catch((error: unknown) => {
      if (error instanceof SheetError) return error;
      throw error;
    });
    if (sheet instanceof SheetError) {
      return {
        nodes: 0,
        withCodes: 0,
        keys: [],
        notes: [],
        problems: sheet.problems.map(({ message }) => message),
      };
    }
    const profile = profileName === undefined ? undefined : await store.profiles.get(profileName);
    const jobs = jobsOf(sheet, profile, new Map());
    const { problems, unchecked } = checkJobs(jobs, await store.hosts.all(), profile);
    const keys = [...new Set(jobs.flatMap(({ wanted }) => wanted.map(({ key }) => key)))];
    const notes = [
      ...sheet.notes,
      ...(unchecked.length > 0
        ? [
            `No known node describes ${unchecked.join(', ')} yet. Each node checks them before anything is written to it.`,
          ]
        : []),
      ...(keys.includes(THREAD_DATASET)
        ? ['Boards with the OpenThread CLI get the dataset alone, over the cable. That path is not signed.']
        : []),
    ];
    return {
      nodes: jobs.length,
      withCodes: jobs.filter(({ setupCode }) => setupCode).length,
      keys: keys.map(printable),
      problems,
      notes,
    };
  }

  /** Resolves once the run is stored and under way. */
  async start(source: Blob | string, title: string, profileName?: string): Promise<void> {
    const { store, profiles, nowMs } = this.context;
    const [problem] = (await this.check(source, profileName)).problems;
    if (problem) throw new LinkError('NotAllowed', problem);
    const sheet = await sheetIn(source);
    const profile = profileName === undefined ? undefined : await store.profiles.get(profileName);
    const prepare = async (grant: Grant): Promise<[Ledger, Job[]]> => {
      const jobs = jobsOf(sheet, profile, await profiles.secretsOf(grant, profile));
      if (profile?.entries.some(({ secret }) => secret)) {
        const [ofSecret] = checkJobs(jobs, await store.hosts.all(), profile).problems;
        if (ofSecret) throw new LinkError('NotAllowed', ofSecret);
      }
      const record: RunRecord = {
        startedMs: nowMs(),
        title: printable(shorten(title, 80)),
        nodes: jobs.map(({ nodeId, row }) => ({ nodeId, row })),
        box: grant.seal(RUN_BOX, encodeText(JSON.stringify(jobs))),
        usbIds: [],
      };
      await store.runs.update(CURRENT_RUN, () => record);
      return [new Ledger(this.context, record, []), jobs];
    };
    await this.#command((ledger) => {
      if (ledger) throw new LinkError('NotAllowed', 'Another run is open. Close that one first');
      return Promise.resolve({
        purpose: `To pair and set up the ${sheet.rows.length} nodes of`,
        title,
        prepare,
      });
    });
  }

  pause(): void {
    this.#shift?.setPaused(true);
  }

  resume(): Promise<void> {
    return this.#command((ledger) => Promise.resolve(this.#goOn(ledger)));
  }

  retryFailed(): Promise<void> {
    return this.#command(async (ledger) => {
      for (const { nodeId } of ledger?.record.nodes ?? []) {
        if (ledger!.stateOf(nodeId) === 'failed') {
          await ledger!.note(nodeId, { state: 'waiting', reason: undefined });
        }
      }
      return this.#goOn(ledger);
    });
  }

  /** The user's word on a node that shows another key. It counts for the key that they were shown alone. */
  answer(nodeId: string, key: string, accepted: boolean): Promise<void> {
    return this.#command(async (ledger) => {
      if (ledger?.stateOf(nodeId) !== 'question') return undefined;
      const { otherKey, readBack } = ledger.outcomeOf(nodeId);
      if (otherKey?.key !== key) return undefined;
      const yes = {
        state: 'waiting',
        reason: undefined,
        readBack: undefined,
        expectedRevision: undefined,
      } as const;
      const no = readBack
        ? ({
            state: 'verified',
            reason: 'A second device showed this id under another node key, and was left alone',
          } as const)
        : ({ state: 'skipped', reason: 'Left alone, since it shows another node key' } as const);
      await ledger.note(nodeId, { ...(accepted ? yes : no), otherKey: { ...otherKey, accepted } });
      await ledger.dropSheetIfFinished();
      return accepted ? this.#goOn(ledger) : undefined;
    });
  }

  lines(): RunLine[] {
    return this.#ledger?.lines ?? [];
  }

  async report(): Promise<Blob> {
    const shown = this.#ledger;
    // Another tab may have gone on with the run. If it has closed it, what this one has is all that is left.
    await this.load().catch(() => {});
    return reportOf(shown?.outcomes ?? []);
  }

  /** Ends the run for good, once the nodes in hand are done, and drops its sheet. */
  async close(): Promise<void> {
    const shown = this.#ledger;
    await this.stop();
    await this.#command(async (ledger) => {
      // One that another tab has started since is not the one that the user means.
      if (!ledger || ledger !== shown) return undefined;
      await this.stop();
      await ledger.erase();
      this.#ledger = undefined;
      this.context.onChange();
      return undefined;
    });
  }

  stop(): Promise<void> {
    return this.#shift?.end() ?? Promise.resolve();
  }

  /** To be called when devices or the vault have changed. */
  wake(): void {
    if (this.context.gate.vault.unlocked) this.#shift?.wake();
    else void this.stop();
  }

  async #load(): Promise<void> {
    const { store, onChange } = this.context;
    if (this.#shift) return;
    const record = await store.runs.get(CURRENT_RUN);
    const outcomes = record ? await store.outcomes.all() : [];
    if (record && record.startedMs === this.#ledger?.record.startedMs) this.#ledger.catchUp(record, outcomes);
    else this.#ledger = record && new Ledger(this.context, record, outcomes);
    await this.#ledger?.dropSheetIfFinished();
    onChange();
  }

  /** Has the shift look at every node anew, or else says what a new one needs. */
  #goOn(ledger: Ledger | undefined): ShiftPlan | undefined {
    this.#shift?.setPaused(false);
    if (this.#shift || !ledger || ledger.finished) return undefined;
    const { title, box } = ledger.record;
    const prepare = (grant: Grant): Promise<[Ledger, Job[]]> => {
      const plain = box && grant.open(RUN_BOX, box);
      if (!plain) {
        throw new LinkError(
          'NotAllowed',
          'The run’s sheet is no longer in the vault. Close the run, and start it again',
        );
      }
      return Promise.resolve([ledger, JSON.parse(decodeText(plain)) as Job[]]);
    };
    return { purpose: 'To go on with the run', title, prepare };
  }

  /**
   * Changes the run as it is stored, while no other tab can. If `change` calls for a shift, this resolves once that has
   * begun, and the run stays this tab's until it ends.
   */
  #command(change: (ledger: Ledger | undefined) => Promise<ShiftPlan | undefined>): Promise<void> {
    return this.#commands.run(async () => {
      if (this.#shift && !this.#shift.ending) return void (await change(this.#ledger));
      await this.#released;
      await new Promise<void>((done, failed) => {
        this.#released = this.#alone(async () => {
          await this.#load();
          const plan = await change(this.#ledger);
          if (plan) await this.#work(plan, done);
        }).then(done, failed);
      });
    });
  }

  #alone(task: () => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      let late = false;
      const timer = setTimeout(() => {
        late = true;
        reject(
          new LinkError('NotAllowed', 'The run is under way in another tab. Go on there, or close that tab'),
        );
      }, LOCK_WAIT_MS);
      const held = (): Promise<void> => {
        clearTimeout(timer);
        return late ? Promise.resolve() : task();
      };
      this.context.store.lock(RUN_LOCK, held).then(resolve, reject);
    });
  }

  /** The confirmation lasts as long as the shift. */
  #work(plan: ShiftPlan, onBegun: () => void): Promise<void> {
    const { gate, onChange } = this.context;
    return gate.allow(3, `${plan.purpose} “${printable(shorten(plan.title, 80))}”`, async (grant) => {
      const [ledger, jobs] = await plan.prepare(grant);
      const shift = new Shift(this.context, grant, ledger, jobs);
      [this.#ledger, this.#shift] = [ledger, shift];
      // The vault may have been locked meanwhile.
      this.wake();
      onChange();
      onBegun();
      try {
        await shift.work();
      } finally {
        this.#shift = undefined;
        onChange();
      }
    });
  }
}

/** One byte past the limit is enough to have it refused. */
async function sheetIn(source: Blob | string): Promise<Sheet> {
  return readSheet(
    typeof source === 'string'
      ? source
      : new Uint8Array(await source.slice(0, MAX_SHEET_BYTES + 1).arrayBuffer()),
  );
}
