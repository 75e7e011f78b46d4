import { count, decodeText, formatCount, shorten, strictText } from '../../lib/codecs/core/text.js';
import { resp } from '../../lib/codecs/index.js';
import { ReplyMask, keyword } from '../../lib/codecs/resp/secrets.js';
import type { Closure } from '../../serial/connection.js';
import { DeviceError } from '../../serial/errors.js';
import { Dialogue, type Format } from './dialogue.js';
import { Pairing } from './resp-pairing.js';

/** The first few of a list. */
interface Listing {
  length: number;
  first: string[];
}

export interface RespState {
  waiting: Listing;
  channels: Listing;
  patterns: Listing;
  shardChannels: Listing;
  subscribed: boolean;
  monitoring: boolean;
  /** The number of commands in the open transaction. */
  queued?: number;
}

const MOST_WAITING = 1000;
const LISTED = 8;
const NAME_CHARACTERS = 60;
/** Leaves room in an entry to say that the reply is cut. */
const SHOWN_CHARACTERS = 7900;
/** Those whose replies redis-cli prints without quotes. */
const TEXT_COMMANDS =
  /^(?:(?:INFO|LOLWUT) .*|CLIENT (?:LIST|INFO)|CLUSTER (?:NODES|INFO)|MEMORY (?:DOCTOR|MALLOC-STATS)|LATENCY (?:DOCTOR|GRAPH)|DEBUG (?:HTSTATS(?:-KEY)?|CLIENT-EVICTION))$/;

/** A Redis client. Requests go out at once, whatever is still unanswered. */
export class RespDialogue extends Dialogue<RespState> {
  #pairing = new Pairing();
  #mask = new ReplyMask();

  get state(): RespState {
    const { waiting, subscriptions, subscribed, monitoring, queued } = this.#pairing;
    return {
      waiting: listing(waiting.map(({ text }) => text)),
      channels: listing([...subscriptions['']]),
      patterns: listing([...subscriptions.P]),
      shardChannels: listing([...subscriptions.S]),
      subscribed,
      monitoring,
      queued: queued?.length,
    };
  }

  formatFor(): Format {
    this.#mask = new ReplyMask();
    return {
      protocol: 'resp',
      framing: { encode: (frame) => frame, decoder: () => new resp.FrameSplitter() },
    };
  }

  override maskStream(bytes: Uint8Array): Uint8Array {
    return this.#mask.apply(bytes);
  }

  /** Resolves once the request is written. */
  async send(words: Uint8Array[]): Promise<void> {
    const { channel } = this;
    const pairing = this.#pairing;
    const [name = '', second = '', third = ''] = words.slice(0, 3).map(keyword);
    if (words.length === 0) throw new DeviceError('Refused', 'A request needs a command');
    if (/^CLIENT REPLY (?:OFF|SKIP)$/.test(`${name} ${second} ${third}`)) {
      throw new DeviceError(
        'Refused',
        `CLIENT REPLY ${third} is not sent: replies could no longer be paired with requests`,
      );
    }
    if (pairing.waiting.length >= MOST_WAITING) {
      throw new DeviceError(
        'Refused',
        `${formatCount(MOST_WAITING)} requests are unanswered, which is the limit. Start afresh`,
      );
    }
    const frame = resp.encodeFrame(resp.createCommand(words));
    const masked = resp.withoutPasswords(words);
    const text = resp.formatCommand(masked ?? words, SHOWN_CHARACTERS);
    const id = channel.say({ kind: 'out', text });
    const repliesInText = TEXT_COMMANDS.test(`${name} ${second}`);
    pairing.expect({
      id,
      name,
      text: shorten(text, NAME_CHARACTERS),
      unconfirmed: words.length - 1,
      repliesInText,
    });
    try {
      await channel.send(frame, masked && resp.encodeFrame(resp.createCommand(masked)));
    } catch (error) {
      pairing.waiting = pairing.waiting.filter((request) => request.id !== id);
      channel.say({
        kind: 'note',
        label: 'Not sent',
        text: (error as Error).message,
        replyTo: id,
        bad: true,
      });
      throw error;
    }
  }

  hear(frame: Uint8Array): void {
    const value = resp.decodeFrame(frame);
    const heard = this.#pairing.hear(value);
    if (heard.kind === 'message') {
      const text = heard.words.map((word) => resp.quote(word, SHOWN_CHARACTERS)).join(' ');
      return void this.channel.say({ kind: 'in', label: heard.name, text });
    }
    const request = heard.kind === 'reply' ? heard.request : undefined;
    const isText = request?.repliesInText && value.type === 'bulk' && strictText(value.bytes) !== undefined;
    let text = isText
      ? shorten(decodeText(value.bytes).replaceAll('\r\n', '\n').trimEnd(), SHOWN_CHARACTERS)
      : resp.formatReply(value, SHOWN_CHARACTERS);
    if (text.length === SHOWN_CHARACTERS && text.endsWith('…')) {
      text += `\n(cut: the reply has ${count(frame.length, 'byte')})`;
    }
    this.channel.say({
      kind: 'in',
      label: request ? undefined : heard.kind,
      replyTo: request?.id,
      // On a line of its own, so that the numbers of an array stand under each other.
      text: text.includes('\n') ? `\n${text}` : text,
      bad: value.type === 'error',
    });
  }

  override hangUp(): void {
    this.#pairing = new Pairing();
  }

  protected reset(closure?: Closure): void {
    const { channel } = this;
    if (closure?.leftover.length) {
      const text = `The line closed ${count(closure.leftover.length, 'byte')} into a frame`;
      channel.say({ kind: 'note', label: 'ClosedMidFrame', text, bad: true });
    } else if (closure) {
      channel.say({ kind: 'note', label: 'Closed', text: 'The line closed cleanly, between frames' });
    }
    const { waiting } = this.#pairing;
    if (waiting.length > 0) {
      const text = waiting.map(({ id, text }) => `${text} (line ${id + 1})`).join(', ');
      channel.say({ kind: 'note', label: 'Unanswered', text, bad: true });
    }
    // While the port stays open, so does the server's connection, with its subscriptions.
    this.#pairing.waiting = [];
  }
}

function listing(names: string[]): Listing {
  return {
    length: names.length,
    first: names.slice(0, LISTED).map((name) => shorten(name, NAME_CHARACTERS)),
  };
}
