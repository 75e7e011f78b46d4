import { resp } from '../../lib/codecs/index.js';
import { keyword } from '../../lib/codecs/resp/secrets.js';

export interface Request {
  /** Its entry in the transcript. */
  id: number;
  /** The command, in capitals. */
  name: string;
  /** Its start as typed, without passwords. */
  text: string;
  /** The arguments that no confirmation has answered yet. */
  unconfirmed: number;
  repliesInText: boolean;
}

/** What a frame from the server is. */
export type Heard =
  | { kind: 'reply'; request: Request }
  | { kind: 'message'; name: string; words: Uint8Array[] }
  | { kind: 'monitor' | 'unasked' };

/** By the prefix of their commands. */
type Family = '' | 'P' | 'S';

const SUBSCRIPTION = /^([PS]?)(UN)?SUBSCRIBE$/;
const MESSAGE_WORDS: Readonly<Record<string, number>> = { MESSAGE: 3, SMESSAGE: 3, PMESSAGE: 4 };
const MONITOR_LINE = /^\d+\.\d+ \[/;

/**
 * Finds the request that a frame answers. RESP has no ids, so it follows the state of the server's connection. That
 * changes with replies and never with requests, which may be refused or be far ahead.
 */
export class Pairing {
  waiting: Request[] = [];
  /** Names in quotes. */
  readonly subscriptions: Record<Family, Set<string>> = { '': new Set(), P: new Set(), S: new Set() };
  monitoring = false;
  /** Present from MULTI to the end of the transaction. */
  queued: Request[] | undefined;
  /** By the server's own count, which includes those made before the port was opened. */
  #counts = { shards: 0, others: 0 };

  get subscribed(): boolean {
    return this.#counts.shards + this.#counts.others > 0;
  }

  expect(request: Request): void {
    this.waiting.push(request);
    this.#skipIgnored();
  }

  hear(value: resp.Value): Heard {
    const heard = this.#classify(value);
    this.#skipIgnored();
    return heard;
  }

  #classify(value: resp.Value): Heard {
    const [request] = this.waiting;
    if (value.type === 'simple' && (this.monitoring || !request) && MONITOR_LINE.test(value.value)) {
      this.monitoring = true;
      return { kind: 'monitor' };
    }
    const [first, subject, total] = value.type === 'array' ? value.items : [];
    const name = first?.type === 'bulk' ? keyword(first.bytes) : '';
    // Otherwise it is a list that happens to look like a message. No list can be asked for while subscribed.
    const mayBePushed = this.subscribed || !request;
    const words = mayBePushed ? resp.wordsOf(value) : undefined;
    if (words && words.length === MESSAGE_WORDS[name]) {
      if (!this.subscribed) this.#counts[name === 'SMESSAGE' ? 'shards' : 'others'] = 1;
      return { kind: 'message', name: name.toLowerCase(), words: words.slice(1) };
    }
    if (SUBSCRIPTION.test(name) && total?.type === 'integer' && (mayBePushed || request.name === name)) {
      return this.#confirm(
        name,
        subject?.type === 'bulk' ? resp.quote(subject.bytes) : '',
        Number(total.value),
      );
    }
    if (!request) return { kind: 'unasked' };
    this.waiting.shift();
    this.#follow(request, value);
    return { kind: 'reply', request };
  }

  /** There is one for each argument. With no arguments, there is one for each subscription, or one for none. */
  #confirm(name: string, subject: string, total: number): Heard {
    const [, family, leaves] = SUBSCRIPTION.exec(name)!;
    const names = this.subscriptions[family as Family];
    const [request] = this.waiting;
    this.#counts[family === 'S' ? 'shards' : 'others'] = total;
    if (leaves) names.delete(subject);
    if (total === 0) names.clear();
    if (request?.name !== name) return { kind: 'unasked' };
    if (!leaves) names.add(subject);
    if (request.unconfirmed > 0 ? --request.unconfirmed === 0 : !leaves || !subject || names.size === 0) {
      this.waiting.shift();
    }
    return { kind: 'reply', request };
  }

  #follow(request: Request, reply: resp.Value): void {
    const { name, id } = request;
    const status = reply.type === 'simple' || reply.type === 'error' ? reply.value : '';
    const { queued } = this;
    if (reply.type === 'error') {
      if (name === 'EXEC' && status.startsWith('EXECABORT')) this.queued = undefined;
    } else if (queued && status === 'QUEUED') queued.push(request);
    else if (name === 'MULTI') this.queued = [];
    else if (name === 'MONITOR') this.monitoring = true;
    else if (name === 'DISCARD') this.queued = undefined;
    else if (name === 'RESET') {
      for (const names of Object.values(this.subscriptions)) names.clear();
      [this.queued, this.monitoring, this.#counts] = [undefined, false, { shards: 0, others: 0 }];
    } else if (name === 'EXEC') {
      this.queued = undefined;
      if (reply.type !== 'array' || !queued) return;
      // The array counts commands. If they give more frames than that, as SUBSCRIBE may, the rest follow it.
      const later = this.waiting;
      this.waiting = queued.map((inner) => ({ ...inner, id }));
      for (const item of reply.items) this.#classify(item);
      this.waiting.push(...later);
    }
  }

  /** Redis does not answer a second MONITOR. */
  #skipIgnored(): void {
    if (!this.monitoring || this.queued || this.subscribed) return;
    while (this.waiting[0]?.name === 'MONITOR' && this.waiting[0].unconfirmed === 0) this.waiting.shift();
  }
}
