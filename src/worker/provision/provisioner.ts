import { decodeText, encodeText, printable, shorten } from '../../lib/codecs/core/text.js';
import { LinkError } from '../../lib/nodes/errors.js';
import { type Job, checkJobs, jobsOf } from '../../lib/nodes/provision/plan.js';
import { reportOf } from '../../lib/nodes/provision/report.js';
import { CURRENT_RUN, RUN_BOX, type RunRecord } from '../../lib/nodes/provision/run-store.js';
import type { Grant } from '../../lib/nodes/store.js';
import { TaskQueue } from '../../serial/timing.js';
import type { AirSearch } from './air-search.js';
import { RunProgress, type RunLine } from './run-progress.js';
import type { Profiles } from './profiles.js';
import { RunLock } from './run-lock.js';
import { type SheetCheck, checkSheet, sheetIn } from './sheet-check.js';
import { ProvisionRunner, type RunnerContext } from './provision-runner.js';

export type { SheetCheck };

export interface RunStatus {
  title: string;
  /** `stopped` needs the vault again: after a reload, a lock, or a long rest. `elsewhere` is in another tab. */
  phase: 'running' | 'paused' | 'stopped' | 'elsewhere' | 'finished';
  counts: Record<RunLine['state'], number>;
  total: number;
  searching: boolean;
  lastSearch?: AirSearch;
  /** The ids of nodes that are plugged in and not on the sheet. */
  strangers: string[];
  /** Changes whenever a line may have. */
  revision: number;
}

export interface ProvisionerContext extends RunnerContext {
  profiles: Profiles;
}

/** What a runner is to be confirmed for, and how it then gets its work. */
interface RunnerPlan {
  purpose: string;
  title: string;
  prepare(grant: Grant): Promise<[RunProgress, Job[]]>;
}

/** The one run: its sheet is checked, it is stored, and it is worked on by runners that each have one confirmation. */
export class Provisioner {
  #progress: RunProgress | undefined;
  #runner: ProvisionRunner | undefined;
  readonly #commands = new TaskQueue();
  /** Settles when this tab has let go of the run. */
  #released: Promise<void> = Promise.resolve();

  readonly #lock: RunLock;

  constructor(private readonly context: ProvisionerContext) {
    const catchUp = (): Promise<void> => (this.#progress ? this.#reload() : Promise.resolve());
    this.#lock = new RunLock(context.store, catchUp, context.onChange);
  }

  get status(): RunStatus | undefined {
    const [progress, runner] = [this.#progress, this.#runner];
    if (!progress) return undefined;
    const { counts, revision, record } = progress;
    const { searching = false, lastSearch, strangers = [] } = runner ?? {};
    const phase = progress.finished ? 'finished' : this.#phase;
    const total = record.nodes.length;
    return { title: record.title, phase, counts, total, searching, lastSearch, strangers, revision };
  }

  get #phase(): Exclude<RunStatus['phase'], 'finished'> {
    const runner = this.#runner;
    if (runner && !runner.ending) return runner.paused ? 'paused' : 'running';
    return this.#lock.heldElsewhere ? 'elsewhere' : 'stopped';
  }

  /** Takes up the run that is stored, if there is one. */
  load(): Promise<void> {
    this.#lock.look();
    return this.#reload();
  }

  /** For a page that shows the run to call now and then, since no tab hears of what another stores. */
  async follow(): Promise<void> {
    this.#lock.look();
    if (this.#lock.heldElsewhere) await this.#reload();
  }

  /** It touches no node, and needs no vault. */
  async check(source: Blob | string, profileName?: string): Promise<SheetCheck> {
    const { hosts, profiles } = this.context.store;
    const profile = profileName === undefined ? undefined : await profiles.get(profileName);
    return checkSheet(source, await hosts.all(), profile);
  }

  /** What has become of the run's profile. The run keeps the values that it began with, so that its nodes end up alike. */
  async profileChange(): Promise<{ name: string; change: 'edited' | 'removed' } | undefined> {
    const { store, profiles } = this.context;
    const used = this.#progress?.record.profile;
    if (!used) return undefined;
    const profile = await store.profiles.get(used.name);
    if (profile && (await profiles.stampOf(profile)) === used.stamp) return undefined;
    return { name: used.name, change: profile ? 'edited' : 'removed' };
  }

  /** Resolves once the run is stored and under way. */
  async start(source: Blob | string, title: string, profileName?: string): Promise<void> {
    const { store, profiles, nowMs } = this.context;
    const [problem] = (await this.check(source, profileName)).problems;
    if (problem) throw new LinkError('NotAllowed', problem);
    const sheet = await sheetIn(source);
    const profile = profileName === undefined ? undefined : await store.profiles.get(profileName);
    const prepare = async (grant: Grant): Promise<[RunProgress, Job[]]> => {
      const jobs = jobsOf(sheet, profile, await profiles.secretsOf(grant, profile));
      if (profile?.entries.some(({ secret }) => secret)) {
        const [ofSecret] = checkJobs(jobs, await store.hosts.all(), profile);
        if (ofSecret) throw new LinkError('NotAllowed', ofSecret);
      }
      const record: RunRecord = {
        startedMs: nowMs(),
        title: printable(shorten(title, 80)),
        nodes: jobs.map(({ nodeId, row }) => ({ nodeId, row })),
        box: grant.seal(RUN_BOX, encodeText(JSON.stringify(jobs))),
        usbIds: [],
        profile: profile && { name: profile.name, stamp: await profiles.stampOf(profile) },
      };
      await store.runs.update(CURRENT_RUN, () => record);
      return [new RunProgress(this.context, record, []), jobs];
    };
    await this.#command((progress) => {
      if (progress) throw new LinkError('NotAllowed', 'Another run is open. Close that one first');
      return Promise.resolve({
        purpose: `To pair and set up the ${sheet.rows.length} nodes of`,
        title,
        prepare,
      });
    });
  }

  pause(): void {
    this.#runner?.setPaused(true);
  }

  resume(): Promise<void> {
    return this.#command((progress) => Promise.resolve(this.#goOn(progress)));
  }

  retryFailed(): Promise<void> {
    return this.#command(async (progress) => {
      for (const { nodeId } of progress?.record.nodes ?? []) {
        if (progress!.stateOf(nodeId) === 'failed') {
          await progress!.note(nodeId, { state: 'waiting', reason: undefined });
        }
      }
      return this.#goOn(progress);
    });
  }

  /** The user's word on a node that shows another key. It counts for the key that they were shown alone. */
  answer(nodeId: string, key: string, accepted: boolean): Promise<void> {
    return this.#command(async (progress) => {
      if (progress?.stateOf(nodeId) !== 'question') return undefined;
      const { otherKey, readBack } = progress.outcomeOf(nodeId);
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
      await progress.note(nodeId, { ...(accepted ? yes : no), otherKey: { ...otherKey, accepted } });
      await progress.dropSheetIfFinished();
      return accepted ? this.#goOn(progress) : undefined;
    });
  }

  lines(): RunLine[] {
    return this.#progress?.lines ?? [];
  }

  async report(): Promise<Blob> {
    const shown = this.#progress;
    // Another tab may have gone on with the run. If it has closed it, what this one has is all that is left.
    await this.#reload().catch(() => {});
    return reportOf(shown?.outcomes ?? []);
  }

  /** Ends the run for good, once the nodes in hand are done, and drops its sheet. */
  async close(): Promise<void> {
    const shown = this.#progress;
    await this.stop();
    await this.#command(async (progress) => {
      // One that another tab has started since is not the one that the user means.
      if (!progress || progress !== shown) return undefined;
      await this.stop();
      await progress.erase();
      this.#progress = undefined;
      this.context.onChange();
      return undefined;
    });
  }

  stop(): Promise<void> {
    return this.#runner?.end() ?? Promise.resolve();
  }

  /** To be called when devices or the vault have changed. */
  wake(): void {
    if (this.context.gate.vault.unlocked) this.#runner?.wake();
    else void this.stop();
  }

  #reload(): Promise<void> {
    return this.#commands.run(() => this.#load());
  }

  async #load(): Promise<void> {
    const { store, onChange } = this.context;
    if (this.#runner) return;
    const record = await store.runs.get(CURRENT_RUN);
    const outcomes = record ? await store.outcomes.all() : [];
    if (record && record.startedMs === this.#progress?.record.startedMs) {
      this.#progress.catchUp(record, outcomes);
    } else this.#progress = record && new RunProgress(this.context, record, outcomes);
    await this.#progress?.dropSheetIfFinished();
    onChange();
  }

  /** Has the runner look at every node anew, or else says what a new one needs. */
  #goOn(progress: RunProgress | undefined): RunnerPlan | undefined {
    this.#runner?.setPaused(false);
    if (this.#runner || !progress || progress.finished) return undefined;
    const { title, box } = progress.record;
    const prepare = (grant: Grant): Promise<[RunProgress, Job[]]> => {
      const plain = box && grant.open(RUN_BOX, box);
      if (!plain) {
        throw new LinkError(
          'NotAllowed',
          'The run’s sheet is no longer in the vault. Close the run, and start it again',
        );
      }
      return Promise.resolve([progress, JSON.parse(decodeText(plain)) as Job[]]);
    };
    return { purpose: 'To go on with the run', title, prepare };
  }

  /**
   * Changes the run as it is stored, while no other tab can. If `change` calls for a runner, this resolves once that has
   * begun, and the run stays this tab's until it ends.
   */
  #command(change: (progress: RunProgress | undefined) => Promise<RunnerPlan | undefined>): Promise<void> {
    return this.#commands.run(async () => {
      if (this.#runner && !this.#runner.ending) return void (await change(this.#progress));
      await this.#released;
      await new Promise<void>((done, failed) => {
        this.#released = this.#lock
          .hold(async () => {
            await this.#load();
            const plan = await change(this.#progress);
            if (plan) await this.#work(plan, done);
          })
          .then(done, failed);
      });
    });
  }

  /** The confirmation lasts as long as the runner. */
  #work(plan: RunnerPlan, onBegun: () => void): Promise<void> {
    const { gate, onChange } = this.context;
    return gate.allow(3, `${plan.purpose} “${printable(shorten(plan.title, 80))}”`, async (grant) => {
      const [progress, jobs] = await plan.prepare(grant);
      const runner = new ProvisionRunner(this.context, grant, progress, jobs);
      [this.#progress, this.#runner] = [progress, runner];
      // The vault may have been locked meanwhile.
      this.wake();
      onChange();
      onBegun();
      try {
        await runner.work();
      } finally {
        this.#runner = undefined;
        onChange();
      }
    });
  }
}
