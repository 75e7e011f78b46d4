import { attempt } from '../../lib/codecs/core/error.js';
import { count, decodeText, formatCount } from '../../lib/codecs/core/text.js';
import { CodecError, lumberjack } from '../../lib/codecs/index.js';
import { DeviceError, messageOf } from '../../serial/errors.js';
import { type Channel, Dialogue, type Format } from './dialogue.js';
import { type EventExport, HeldEvents, MAX_HELD_BYTES, MAX_HELD_EVENTS } from './held-events.js';

export interface LumberjackState {
  held: number;
  heldBytes: number;
  unexported: number;
  /** The number that the next event to be held will have. */
  next: number;
  /** Events of whole windows that there is no room for, and that have not been acknowledged. */
  waiting: number;
  /** The limit, in words. */
  room: string;
  sending?: { events: number; acked: number };
}

/** A batch of ours that is not yet acknowledged. */
interface Batch {
  events: number;
  acked: number;
  entry: number;
  timer?: ReturnType<typeof setTimeout>;
  settle: (error?: Error) => void;
}

const ROOM = `${count(MAX_HELD_EVENTS, 'event')} or ${MAX_HELD_BYTES >> 20} MiB`;
const WINDOW_LIMITS = { maxWindowEvents: MAX_HELD_EVENTS, maxWindowBytes: MAX_HELD_BYTES };
/** More than the transcript keeps, and more than a line of it takes. */
const SHOWN_EVENTS = 2000;
const SHOWN_EVENT_BYTES = 1 << 15;

const FORMAT: Format = {
  protocol: 'lumberjack',
  framing: {
    encode: (frame) => frame,
    decoder: () => new lumberjack.FrameSplitter({ maxDataFrameBytes: lumberjack.MAX_PAYLOAD_BYTES }),
  },
};

/** A log receiver, which can also send a batch. An ack is a promise that the events are held. */
export class LumberjackDialogue extends Dialogue<LumberjackState> {
  readonly #held = new HeldEvents();
  /** Each with the channel that it came on, since its ack would mean another window on any other. */
  readonly #waiting: { window: lumberjack.Window; channel: Channel; entry: number }[] = [];
  readonly #waitingTotal = { events: 0, bytes: 0 };
  #receiver = new lumberjack.Receiver(WINDOW_LIMITS);
  #windowEntry = 0;
  #batch: Batch | undefined;
  #hasSent = false;
  /** The latest channel, which takes entries also after its end. */
  #latest: Channel | undefined;
  #isLive = false;

  get state(): LumberjackState {
    const { length, bytes, unexported, next } = this.#held;
    const batch = this.#batch;
    return {
      held: length,
      heldBytes: bytes,
      unexported,
      next,
      waiting: this.#waitingTotal.events,
      room: ROOM,
      sending: batch && { events: batch.events, acked: batch.acked },
    };
  }

  /** Whether events would be lost with the page. */
  get unsaved(): boolean {
    return this.#held.unexported + this.#waitingTotal.events > 0;
  }

  formatFor(): Format {
    return FORMAT;
  }

  override begin(channel: Channel): void {
    super.begin(channel);
    [this.#latest, this.#isLive] = [channel, true];
  }

  hear(bytes: Uint8Array): void {
    const { channel } = this;
    const frame = lumberjack.decodeFrame(bytes);
    if (frame.type === 'ack' && this.#hasSent) return this.#hearAck(frame.seq);
    const { events, skipped, droppedBytes, window } = this.#receiver.push(frame);
    if (frame.type === 'window') {
      this.#windowEntry = channel.say({ kind: 'in', label: 'Window', text: count(frame.count, 'event') });
    }
    for (const { seq, payload } of events.slice(-SHOWN_EVENTS)) {
      channel.say({ kind: 'in', label: `Event ${seq}`, text: shownText(payload) });
    }
    if (skipped > 0) {
      this.#warn(`Skipped ${count(skipped, 'legacy data frame')}. See the capture for the pairs`);
    }
    if (droppedBytes > 0) {
      this.#warn(`Dropped ${count(droppedBytes, 'byte')} of a partial frame at the end of a compressed one`);
    }
    if (window) this.#take(window);
  }

  /** All that is held, as JSON lines. It counts as exported only after `markExported`. */
  export(): EventExport {
    return this.#held.export();
  }

  /** The events before `next` stay until their room is needed. */
  markExported(next: number): void {
    this.#held.release(next);
    this.#admit();
  }

  /** Drops the events before `next`, so that none goes that came while the user was being asked. */
  clear(next: number): void {
    this.#held.release(next);
    this.#held.dropReleased();
    this.#admit();
  }

  /** Resolves once all of it is acknowledged. */
  async send(payloads: Uint8Array[], compressed: boolean): Promise<void> {
    const { channel } = this;
    if (this.#batch) throw new DeviceError('Refused', 'The last batch is not yet acknowledged');
    const frames = lumberjack.encodeBatch(payloads, compressed ? { alwaysCompress: true } : { level: 0 });
    if (frames.length === 0) return;
    const text = count(payloads.length, 'event') + (compressed ? ', compressed' : '');
    const entry = channel.say({ kind: 'out', label: 'Window', text });
    payloads.forEach((payload, i) =>
      channel.say({ kind: 'out', label: `Event ${i + 1}`, text: shownText(payload) }),
    );
    this.#hasSent = true;
    await new Promise<void>((resolve, reject) => {
      const settle = (error?: Error): void => {
        if (this.#batch !== batch) return;
        clearTimeout(batch.timer);
        this.#batch = undefined;
        channel.onChange();
        if (!error) return resolve();
        this.#warn(error.message);
        reject(error);
      };
      const batch: Batch = (this.#batch = { events: payloads.length, acked: 0, entry, settle });
      this.#write(frames, batch).catch(settle);
    });
  }

  protected reset(): void {
    this.#batch?.settle(new DeviceError('Closed', `The conversation ended with ${progressOf(this.#batch)}`));
    const { left } = this.#receiver;
    if (left > 0) {
      this.#warn(`A window still lacked ${count(left, 'event')}. None of it is held or acknowledged`);
    }
    this.#receiver = new lumberjack.Receiver(WINDOW_LIMITS);
    this.#hasSent = this.#isLive = false;
  }

  /** A sender that does not wait for acks can fill as much again while the user is away. */
  #take(window: lumberjack.Window): void {
    const total = this.#waitingTotal;
    if (
      Math.max(total.events + window.events.length, this.#waiting.length) > MAX_HELD_EVENTS ||
      total.bytes + window.bytes > MAX_HELD_BYTES
    ) {
      const message = `The sender went on without acks past the limit of a further ${ROOM}, so its last window is not held`;
      throw new CodecError('lumberjack', 'ReceiverFull', message);
    }
    const isFirst = this.#waiting.push({ window, channel: this.channel, entry: this.#windowEntry }) === 1;
    total.events += window.events.length;
    total.bytes += window.bytes;
    this.#admit();
    if (isFirst && this.#waiting.length > 0) {
      this.#warn(`The receiver is full: it holds ${ROOM}. The ack is held back until you export or clear`);
    }
  }

  #admit(): void {
    let admitted = 0;
    for (const { window, channel, entry } of this.#waiting) {
      const dropped = this.#held.fits(window) ? 0 : this.#held.dropReleased();
      if (dropped > 0) {
        channel.say({ kind: 'note', text: `Dropped ${count(dropped, 'exported event')} to make room` });
      }
      if (!this.#held.fits(window)) break;
      this.#held.add(window);
      this.#waitingTotal.events -= window.events.length;
      this.#waitingTotal.bytes -= window.bytes;
      admitted++;
      if (this.#isLive && channel === this.#latest) this.#acknowledge(window.ack, entry);
    }
    this.#waiting.splice(0, admitted);
    this.#latest?.onChange();
  }

  #acknowledge(seq: number, replyTo: number): void {
    this.channel.say({ kind: 'out', label: 'Ack', text: `up to event ${seq}`, replyTo });
    this.channel
      .send(lumberjack.encodeFrame({ type: 'ack', seq }))
      .catch((error: unknown) => this.#warn(`Ack ${seq} was not sent: ${messageOf(error)}`));
  }

  /** The time-out starts after the last byte, since a slow line can take longer than that. */
  async #write(frames: Uint8Array[], batch: Batch): Promise<void> {
    for (const frame of frames) if (this.#batch === batch) await this.channel.send(frame);
    if (this.#batch === batch) this.#wait(batch);
  }

  #wait(batch: Batch): void {
    clearTimeout(batch.timer);
    batch.timer = setTimeout(() => {
      const message = `No ack came for ${lumberjack.ACK_TIMEOUT_MS / 1000} s, with ${progressOf(batch)}`;
      batch.settle(new DeviceError('NoAnswer', message));
    }, lumberjack.ACK_TIMEOUT_MS);
  }

  #hearAck(seq: number): void {
    const batch = this.#batch;
    const say = (remark: string): void =>
      void this.channel.say({
        kind: 'in',
        label: 'Ack',
        text: `seq ${seq}, ${remark}`,
        replyTo: batch?.entry,
      });
    if (!batch) return say('with no batch under way');
    const acked = attempt(() => lumberjack.countAcked(seq, batch.events));
    if (acked instanceof CodecError) return batch.settle(acked);
    batch.acked = Math.max(batch.acked, acked);
    say(acked === 0 ? 'a keep-alive' : progressOf(batch));
    if (acked === batch.events) batch.settle();
    else if (batch.timer !== undefined) this.#wait(batch);
  }

  #warn(text: string): void {
    this.#latest?.say({ kind: 'note', text, bad: true });
  }
}

function progressOf({ acked, events }: Batch): string {
  return `${formatCount(acked)} of ${count(events, 'event')} acknowledged`;
}

function shownText(payload: Uint8Array): string {
  return payload.length > SHOWN_EVENT_BYTES
    ? decodeText(payload.subarray(0, SHOWN_EVENT_BYTES))
    : lumberjack.toJsonLine(payload);
}
