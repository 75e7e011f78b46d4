import { parseHex, toHex } from '../../lib/codecs/index.js';
import { CABLE, newNodeAddresses } from '../../lib/nodes/carrier.js';
import { isLinkError, withoutNodeWords } from '../../lib/nodes/errors.js';
import type { Sighting } from '../../lib/nodes/exchange.js';
import { changeHost } from '../../lib/nodes/hosts.js';
import { carryOut } from '../../lib/nodes/provision/job.js';
import { type Job, jobFor } from '../../lib/nodes/provision/plan.js';
import type { Outcome } from '../../lib/nodes/provision/run-store.js';
import { THREAD_DATASET } from '../../lib/nodes/provision/values.js';
import type { Grant } from '../../lib/nodes/store.js';
import type { Storage } from '../../lib/storage/storage.js';
import { messageOf } from '../../serial/errors.js';
import type { Device } from '../devices/device.js';
import type { Devices } from '../devices/devices.js';
import type { ThreadBoards } from '../devices/thread-boards.js';
import type { Gate } from '../keys/gate.js';
import type { Finder } from '../nodes/finder.js';
import type { Nodes } from '../nodes/nodes.js';
import { type AirSearch, jobsForTheAir } from './air-search.js';
import type { RunProgress } from './run-progress.js';

export interface RunnerContext {
  store: Storage;
  gate: Gate;
  devices: Devices;
  finder: Finder;
  nodes: Nodes;
  threadBoards: ThreadBoards;
  nowMs: () => number;
  steadyMs: () => number;
  onChange: () => void;
}

/** The vault cannot lock itself while a runner works, so one with nothing to do ends. */
export const LONGEST_REST_MS = 30 * 60_000;
const VAULT_TOUCH_MS = 60_000;
/** Nodes may be swapped on one adapter, which the browser does not see. */
const CABLE_POLL_MS = 1000;
/** Nodes in hand at once on the air. Most of the time with each is spent waiting. */
const LANES = 4;
const TRIES = 3;
const FRUITLESS_ROUNDS = 2;
/** More nodes than this are not asked for one by one, which takes two seconds each. */
const MOST_ASKED_BY_ADDRESS = 64;

/** Works on a run under one confirmation: on each node that comes on a cable, and on those that answer on the air. */
export class ProvisionRunner {
  paused = false;
  searching = false;
  lastSearch: AirSearch | undefined;
  strangers: string[] = [];
  readonly #jobs: Map<string, Job>;
  readonly #tasks = new Set<Promise<void>>();
  /** The devices that were there at the start and may have no part in the run, or that have been connected once. */
  readonly #passedOver: Set<number>;
  /** By driver, which is new with each plugging in: who was last taken up on it, by id and key, or `air`. */
  #served = new WeakMap<object, string>();
  /** By carrier and node id. */
  readonly #tries = new Map<string, number>();
  /** The nodes that fell silent on a cable, and get another try when they answer there again. */
  readonly #cutOff = new Set<string>();
  #fruitlessRounds = 0;
  #polledMs: number;
  #touchedMs: number;
  #polling = false;
  #ending = false;
  #activeMs = 0;
  #wake = (): void => {};
  #ended: Promise<void> = Promise.resolve();

  constructor(
    private readonly context: RunnerContext,
    private readonly grant: Grant,
    private readonly progress: RunProgress,
    jobs: readonly Job[],
  ) {
    this.#jobs = new Map(jobs.map((job) => [job.nodeId, job]));
    this.#polledMs = this.#touchedMs = context.steadyMs();
    this.#passedOver = new Set(
      context.devices.status
        .filter(({ usbId, mayBeInUse }) => mayBeInUse || !progress.record.usbIds.includes(usbId))
        .map(({ id }) => id),
    );
  }

  /** Resolves when it has ended, and no node is in hand. */
  work(): Promise<void> {
    return (this.#ended = this.#work());
  }

  wake(): void {
    this.#wake();
  }

  /** Nodes that are in hand are finished first. */
  setPaused(paused: boolean): void {
    this.paused = paused;
    this.lookAgain();
    this.context.onChange();
  }

  lookAgain(): void {
    this.#served = new WeakMap();
    this.#tries.clear();
    this.#fruitlessRounds = 0;
    this.#activeMs = this.context.steadyMs();
    this.wake();
  }

  end(): Promise<void> {
    this.#ending = true;
    this.wake();
    this.context.onChange();
    return this.#ended;
  }

  /** It takes up no more nodes, though some may still be in hand. */
  get ending(): boolean {
    return this.#ending;
  }

  get #halted(): boolean {
    return this.paused || this.#ending;
  }

  async #work(): Promise<void> {
    const { progress, context } = this;
    this.#activeMs = context.steadyMs();
    while (!this.#ending && !progress.finished && context.steadyMs() - this.#activeMs < LONGEST_REST_MS) {
      this.#keepVaultInUse();
      const woken = new Promise<void>((resolve) => (this.#wake = resolve));
      if (!this.#halted) {
        this.#look();
        this.#pollCables();
      }
      const timer = setTimeout(this.#wake, CABLE_POLL_MS);
      await woken;
      clearTimeout(timer);
    }
    this.#ending = true;
    await Promise.all(this.#tasks);
    await progress.dropSheetIfFinished();
  }

  /** Else a prompt that came up well into a run would count as left open since its start, and lock the vault. */
  #keepVaultInUse(): void {
    const { gate, steadyMs } = this.context;
    if (gate.prompt || steadyMs() - this.#touchedMs < VAULT_TOUCH_MS) return;
    this.#touchedMs = steadyMs();
    gate.touch();
  }

  #look(): void {
    const { devices, finder, threadBoards, onChange } = this.context;
    for (const { id, state } of devices.status) {
      if (state === 'idle' && !this.#passedOver.has(id)) devices.connectPlugged(id).catch(() => {});
      this.#passedOver.add(id);
    }
    const strangers: string[] = [];
    for (const device of devices.connected) {
      const { protocol, driver } = device.attachment;
      const board = threadBoards.present.find(({ deviceId }) => deviceId === device.id);
      const id = protocol === 'st' ? driver.context.nodeId : (board?.eui64 ?? 'air');
      const job = this.#jobs.get(id);
      if (id !== 'air' && !job && !strangers.includes(id)) strangers.push(id);
      const inHand = job ? this.progress.stateOf(id) === 'working' : id === 'air' && this.searching;
      const key = protocol === 'st' ? toHex(driver.context.nodeKey) : undefined;
      const who = key ? `${id} ${key}` : id;
      if (inHand || this.#served.get(driver) === who) continue;
      this.#served.set(driver, who);
      const { state, shownKey = key } = this.progress.outcomeOf(id);
      if (job && (state === 'waiting' || state === 'failed' || (key && key !== shownKey))) {
        const sighting = finder.sightings.find(
          ({ context }) => protocol === 'st' && context === driver.context,
        );
        this.#start(device, () =>
          sighting ? this.#serveNode(job, sighting) : this.#serveBoard(job, device.id),
        );
      } else if (protocol === 'commune' || (protocol === 'wpan' && !driver.info.cannotTransmit)) {
        this.#start(device, () => this.#workTheAir());
      }
    }
    if (strangers.join() === this.strangers.join()) return;
    this.strangers = strangers;
    onChange();
  }

  #start({ usbId }: Device, task: () => Promise<void>): void {
    const { usbIds } = this.progress.record;
    if (!usbIds.includes(usbId)) this.progress.amend({ usbIds: [...usbIds, usbId] }).catch(() => {});
    const running = task().finally(() => {
      this.#tasks.delete(running);
      this.wake();
    });
    this.#tasks.add(running);
  }

  #pollCables(): void {
    const { devices, finder, steadyMs } = this.context;
    if (this.#polling || steadyMs() - this.#polledMs < CABLE_POLL_MS) return;
    if (!devices.connected.some(({ attachment }) => attachment.protocol === 'st')) return;
    [this.#polling, this.#polledMs] = [true, steadyMs()];
    void finder
      .search(CABLE, [], () => this.wake())
      .then((found) => {
        const back = found.map(({ context }) => context.nodeId).filter((id) => this.#cutOff.delete(id));
        for (const { protocol, driver } of devices.connected.map(({ attachment }) => attachment)) {
          if (protocol === 'st' && back.includes(driver.context.nodeId)) this.#served.delete(driver);
        }
      })
      .catch(() => {})
      .finally(() => (this.#polling = false));
  }

  /** In rounds, until some have brought nothing new. Those who never answered are then reported. */
  async #workTheAir(): Promise<void> {
    const { progress, context } = this;
    this.searching = true;
    const jobs = await jobsForTheAir(context.store, this.#jobs.values());
    const isWaiting = ({ nodeId }: Job): boolean => progress.stateOf(nodeId) === 'waiting';
    const waiting = (): Job[] => [...jobs].filter(isWaiting);
    const isSpent = (): boolean => this.#fruitlessRounds >= FRUITLESS_ROUNDS;
    for (this.#fruitlessRounds = 0; !isSpent() && waiting().length > 0 && !this.#halted;) {
      this.#fruitlessRounds++;
      const heard = new Set(await context.nodes.search().catch(() => []));
      const missing = waiting().filter(({ nodeId }) => !heard.has(nodeId));
      await this.#inLanes(missing.length <= MOST_ASKED_BY_ADDRESS ? missing : [], (job) => this.#askFor(job));
      await this.#inLanes(waiting(), async (job) => {
        const sighting = context.finder.sightings.findLast(
          ({ carrier, context }) => carrier.overAir && context.nodeId === job.nodeId,
        );
        if (!sighting || progress.stateOf(job.nodeId) !== 'waiting') return;
        this.#fruitlessRounds = 0;
        await this.#serveNode(job, sighting);
      });
    }
    // While most are silent, they may be in their boxes and come by cable, which also powers them for the air.
    const airIsUsed = progress.outcomes.filter(({ via }) => via === 'air').length >= waiting().length;
    for (const { nodeId } of airIsUsed ? waiting() : []) {
      // A long sheet takes a while to store, and the cable and the user go on meanwhile.
      if (this.#halted || !isSpent()) break;
      if (progress.stateOf(nodeId) !== 'waiting') continue;
      const reason =
        progress.outcomeOf(nodeId).reason ??
        'It does not answer on the air. Check its power and range, or plug it in';
      await progress.note(nodeId, { state: 'failed', reason, timeMs: context.nowMs() }).catch(() => {});
    }
    this.lastSearch = {
      unheard: isSpent() && waiting().length > 0,
      cableOnly: [...this.#jobs.values()].some((job) => !jobs.has(job) && isWaiting(job)),
    };
    this.searching = false;
    context.onChange();
  }

  /** Where it answered last, and where a new node is. */
  async #askFor({ nodeId }: Job): Promise<void> {
    const { store, nodes } = this.context;
    const known = (await store.hosts.get(nodeId).catch(() => undefined))?.addresses ?? [];
    for (const address of new Set([...known, ...newNodeAddresses(nodeId)])) {
      if (address !== CABLE && (await nodes.search(address).catch((): string[] => [])).includes(nodeId)) {
        return;
      }
    }
  }

  async #inLanes(jobs: readonly Job[], work: (job: Job) => Promise<void>): Promise<void> {
    const queue = jobs.values();
    const lane = async (): Promise<void> => {
      for (const job of queue) if (!this.#halted) await work(job);
    };
    await Promise.all(Array.from({ length: LANES }, lane));
  }

  #serveNode(job: Job, sighting: Sighting): Promise<void> {
    const { progress } = this;
    const { nodeId } = job;
    const { nodes, store } = this.context;
    const via = sighting.carrier.overAir ? 'air' : 'cable';
    return this.#serve(job, { via, shownKey: toHex(sighting.context.nodeKey) }, () =>
      nodes.inBatch(this.grant, nodeId, 'Provisioning', async (node) => {
        const outcome = await carryOut(job, sighting, node, {
          before: progress.outcomeOf(nodeId),
          note: (change) => progress.note(nodeId, change),
          doing: (step) => progress.setDoing(nodeId, step),
        });
        if (outcome.state === 'verified' && job.profile) {
          await changeHost(store, nodeId, ({ snapshot }) => ({
            profile: jobFor(job, snapshot?.settings ?? []).profile,
          }));
        }
        return outcome;
      }),
    );
  }

  #serveBoard(job: Job, deviceId: number): Promise<void> {
    return this.#serve(job, { via: 'Thread CLI, not signed' }, async () => {
      const dataset = job.wanted.find(({ key }) => key === THREAD_DATASET);
      if (!dataset) {
        throw new Error(
          `This is a Thread board, and neither the sheet nor the profile gives it a ${THREAD_DATASET}`,
        );
      }
      this.progress.setDoing(job.nodeId, 'Joining the network');
      const { role, warning } = await this.context.threadBoards.provision(deviceId, parseHex(dataset.text));
      return { state: 'verified', reason: warning, readBack: [['thread.role', role]] };
    });
  }

  /** It never rejects: whatever goes wrong is the node's outcome. */
  async #serve(
    { nodeId }: Job,
    { via, shownKey }: Pick<Outcome, 'via' | 'shownKey'>,
    work: () => Promise<Partial<Outcome>>,
  ): Promise<void> {
    const { progress } = this;
    const tries = (this.#tries.get(`${via} ${nodeId}`) ?? 0) + 1;
    this.#tries.set(`${via} ${nodeId}`, tries);
    this.#cutOff.delete(nodeId);
    progress.setDoing(nodeId, 'Connecting');
    const outcome = await work().catch((error: unknown): Partial<Outcome> => {
      const mayPass = isLinkError(error, 'NoAnswer', 'Unsure', 'NoRoute') && tries < TRIES;
      if (mayPass && via === 'cable') this.#cutOff.add(nodeId);
      return {
        state: (mayPass && via === 'air') || this.#ending ? 'waiting' : 'failed',
        reason: withoutNodeWords(messageOf(error)),
        readBack: undefined,
      };
    });
    this.#activeMs = this.context.steadyMs();
    // If the answer is no, the node that was verified under this id keeps its record.
    const turn =
      outcome.state === 'question' && progress.outcomeOf(nodeId).readBack
        ? {}
        : { via, timeMs: this.context.nowMs() };
    await progress.note(nodeId, { reason: undefined, ...outcome, ...turn, shownKey }).catch(() => {});
    progress.setDoing(nodeId, undefined);
  }
}
