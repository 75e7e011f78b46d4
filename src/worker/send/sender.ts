import { randomBytes } from '@noble/hashes/utils.js';
import { thread } from '../../lib/codecs/index.js';
import type { PacketPlan } from '../../lib/compose/packet-draft.js';
import type { Securing } from '../../lib/compose/security-draft.js';
import type { Outcome, TransmitResult } from '../../serial/drivers/radio.js';
import { DeviceError, messageOf } from '../../serial/errors.js';
import { sleep } from '../../serial/timing.js';
import type { Device } from '../devices/device.js';
import type { Devices } from '../devices/devices.js';
import type { NetworkKeys } from '../keys/network-keys.js';
import type { NodeKeys } from '../keys/node-keys.js';
import { type FramesPlan, type Plan, advanced, packetOf, secured, sourceOf } from './framer.js';
import type { PacketLinks, Protection, Station } from './packet-link.js';
import { type Audience, checkUnmoved, audienceOf } from './audience.js';
import { type Preview, previewPlan } from './preview.js';
import { Replies, type RepliesStatus } from './replies.js';

export type SendRequest = Plan & {
  deviceId: number;
  times: number;
  /** From the start of one transmission to the start of the next. */
  intervalMs: number;
  /** Count the MAC sequence number up, since receivers drop a frame that repeats the last one's. */
  advanceSequence?: boolean;
};

export interface SendStatus {
  running: boolean;
  times: number;
  done: number;
  outcomes: Record<Outcome, number>;
  last?: TransmitResult;
  /** The one that it was sent on, if the device tells. */
  channel?: number;
  /** Of pings and datagrams. */
  replies?: RepliesStatus;
  /** Why it ended early. */
  error?: string;
}

export interface SenderContext {
  devices: Devices;
  links: PacketLinks;
  networkKeys: NetworkKeys;
  nodeKeys: NodeKeys;
  onChange: () => void;
}

interface Run {
  request: SendRequest;
  status: SendStatus;
  signal: AbortSignal;
  protection?: Protection;
  /** Where the device was when the run began. */
  audience?: Audience;
}

/** Sends a frame, message or packet, once or at an interval. It runs here since a hidden page's timers are throttled. */
export class Sender {
  status: SendStatus | undefined;
  #run: AbortController | undefined;

  constructor(private readonly context: SenderContext) {}

  /** `deviceId` gives the PAN of a packet that names none. */
  async preview(plan: Plan, deviceId?: number): Promise<Preview> {
    const { devices, links } = this.context;
    const radio = devices.status.find(({ id }) => id === deviceId)?.radio;
    return previewPlan(plan, links.context, radio?.settings.pan);
  }

  /** Ends any run before it. Resolves when this one has ended; what went wrong is in the result. */
  async send(request: SendRequest): Promise<SendStatus> {
    this.stop();
    const { signal } = (this.#run = new AbortController());
    const outcomes = { sent: 0, acked: 0, 'ack-unknown': 0, 'no-ack': 0, 'channel-busy': 0 };
    const status: SendStatus = (this.status = { running: true, times: request.times, done: 0, outcomes });
    this.context.onChange();
    try {
      const protection = request.security && (await this.#protectionOf(request.security));
      const device = this.#deviceFor(request, request.protocol === 'ipv6' ? 'wpan' : request.protocol);
      const audience = audienceOf(device, request);
      status.channel = audience?.channel;
      const run = { request, status, signal, protection, audience };
      if (request.protocol === 'ipv6') await this.#sendPackets(run, request);
      else await this.#sendFrames(run, request);
    } catch (error) {
      status.error = messageOf(error);
    }
    status.running = false;
    this.context.onChange();
    return status;
  }

  stop(): void {
    this.#run?.abort();
  }

  async #sendFrames(run: Run, plan: FramesPlan): Promise<void> {
    const { request, status, signal } = run;
    let dueMs = performance.now();
    while (goesOn(run)) {
      this.#note(run, await this.#transmit(run, plan));
      // A late transmission delays the rest, rather than making them go out in a burst.
      dueMs = Math.max(dueMs + request.intervalMs, performance.now());
      if (status.done < status.times) await sleep(dueMs - performance.now(), signal);
    }
  }

  #note({ status }: Run, result: TransmitResult): void {
    status.last = result;
    status.outcomes[result.outcome]++;
    status.done++;
    this.context.onChange();
  }

  async #transmit(
    { request, status, protection, audience }: Run,
    { protocol, frames, security }: FramesPlan,
  ): Promise<TransmitResult> {
    const device = this.#deviceFor(request, protocol);
    if (protocol !== 'wpan') {
      checkUnmoved(device, request, audience);
      await device.pipe.send(frames);
      return { outcome: 'sent', framePending: false };
    }
    const frame = request.advanceSequence ? advanced(frames[0]!, status.done) : frames[0]!;
    // The counter is claimed within the turn, so that frames reach the air in the order of their counters.
    return device.lender.lend({}, async (radio) => {
      checkUnmoved(device, request, audience);
      if (!protection) return radio.transmit(frame);
      const { counters } = this.context.links.context;
      const own = await counters.address();
      const frameCounter = await counters.claim(own, 1);
      return radio.transmit(secured(frame, protection, { own, fromOwn: security!.fromOwn, frameCounter }));
    });
  }

  /** The radio is kept while a reply may come, or a reply would pass for lost. If another action waits, the next packet does too. */
  async #sendPackets(run: Run, plan: PacketPlan): Promise<void> {
    const { request, status, signal, protection } = run;
    const { links, onChange } = this.context;
    const { nextHop, from } = plan;
    const [high = 0, low = 0] = randomBytes(2);
    const identifier = (high << 8) | low;
    const replies = new Replies(plan, identifier);
    status.replies = replies.status;
    const device = this.#deviceFor(request, 'wpan');
    const { settings } = device.lender;
    const { channel = settings.channel, pan = settings.pan } = plan;
    const link = links.of(device);
    let heard = new AbortController();

    const stopListening = link.listen({
      keys: () => (protection ? [protection.key] : []),
      peer: typeof nextHop === 'bigint' ? nextHop : undefined,
      onPacket(incoming): void {
        replies.hear(incoming, performance.now());
        heard.abort();
        onChange();
      },
      onUnreadable: () => void replies.status.unreadable++,
    });
    const linger = async (untilMs: number): Promise<void> => {
      while (replies.deadlineMs !== undefined && performance.now() < untilMs && !signal.aborted) {
        heard = new AbortController();
        const waitMs = Math.ceil(Math.min(replies.deadlineMs, untilMs) - performance.now());
        await sleep(waitMs, AbortSignal.any([signal, heard.signal]));
        replies.expire(performance.now());
        onChange();
      }
    };
    let dueMs = performance.now();
    const sendOne = async ({ address, send }: Station): Promise<void> => {
      checkUnmoved(device, plan, run.audience);
      const round = status.done + 1;
      const outcome = await send({
        packet: packetOf(plan, address, identifier, round),
        nextHop,
        protection,
        onStart: () => replies.begin(round, sourceOf(plan, address), performance.now()),
      });
      replies.sent(round, outcome, performance.now());
      replies.expire(performance.now());
      this.#note(run, { outcome, framePending: false });
      dueMs = Math.max(dueMs + request.intervalMs, performance.now());
    };
    try {
      while (goesOn(run)) {
        await link.borrow({ channel, pan, from }, async (station) => {
          while (goesOn(run)) {
            await sendOne(station);
            await linger(dueMs);
            if (replies.deadlineMs === undefined || device.lender.contested) break;
          }
          await linger(Infinity);
        });
        if (goesOn(run)) await sleep(dueMs - performance.now(), signal);
      }
    } finally {
      stopListening();
    }
  }

  #deviceFor({ deviceId }: SendRequest, protocol: FramesPlan['protocol']): Device {
    const device = this.context.devices.get(deviceId);
    if (device.attachment.protocol === protocol) return device;
    throw new DeviceError('Refused', `${device.name} cannot send this kind of frame`);
  }

  async #protectionOf({ key: choice, ...header }: Securing): Promise<Protection> {
    if ('nodeId' in choice) return { ...header, key: await this.context.nodeKeys.keyOfNode(choice.nodeId) };
    const key = this.context.networkKeys.keyOf(choice.id);
    const { threadSequence } = choice;
    return {
      ...header,
      key: threadSequence === undefined ? key : thread.deriveKeys(key, threadSequence).mac,
    };
  }
}

function goesOn({ status, signal }: Run): boolean {
  return status.done < status.times && !signal.aborted;
}
