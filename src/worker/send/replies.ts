import { equalBytes } from '../../lib/codecs/core/bytes.js';
import { asciiOf, count, shorten } from '../../lib/codecs/core/text.js';
import { ipv6, toHex } from '../../lib/codecs/index.js';
import type { PacketPlan } from '../../lib/compose/packet-draft.js';
import type { Outcome } from '../../serial/drivers/radio.js';
import { pingData } from './framer.js';
import type { IncomingPacket } from './packet-link.js';

export type ReplyLine = { id: number; round: number } & (
  | { from: string; text: string; rttMs: number; secured: boolean; fault: boolean }
  /** No reply came. This is what became of the packet's frames. */
  | { silence: Outcome }
);

export interface RepliesStatus {
  kind: PacketPlan['content']['kind'];
  /** The latest, oldest first. */
  lines: ReplyLine[];
  /** How many packets got a reply. */
  answered: number;
  rtt?: { minMs: number; meanMs: number; maxMs: number; count: number };
  /** Secured frames that came for us and did not open. */
  unreadable: number;
}

interface Probe {
  round: number;
  source: Uint8Array;
  sentMs: number;
  /** Absent while it is being sent. */
  ending?: { outcome: Outcome; deadlineMs: number };
  answerers: Set<string>;
  faulted: boolean;
}

const MAX_LINES = 200;
const MAX_SHOWN_CHARACTERS = 240;
const ICMP_ERRORS: Readonly<Record<number, string>> = {
  1: 'Destination unreachable',
  2: 'Packet too big',
  3: 'Hop limit exceeded',
  4: 'Parameter problem',
};
const PORT_UNREACHABLE = 4;

/** Matches what comes back with the pings or datagrams of one run, and times it. */
export class Replies {
  readonly status: RepliesStatus;
  /** Those that still wait, oldest first. */
  #probes: Probe[] = [];
  #lines = 0;

  constructor(
    private readonly plan: PacketPlan,
    private readonly identifier: number,
  ) {
    this.status = { kind: plan.content.kind, lines: [], answered: 0, unreadable: 0 };
  }

  /** When the next wait runs out. Nothing if no packet waits. */
  get deadlineMs(): number | undefined {
    return this.#probes[0]?.ending?.deadlineMs;
  }

  /** Comes before the first frame, since the reply may be here before the radio has reported the last. */
  begin(round: number, source: Uint8Array, nowMs: number): void {
    this.#probes.push({ round, source, sentMs: nowMs, answerers: new Set(), faulted: false });
  }

  /** A packet that was not acked still waits, since it may be the ack that was lost. */
  sent(round: number, outcome: Outcome, nowMs: number): void {
    const probe = this.#probes.find((waiting) => waiting.round === round);
    if (probe) probe.ending = { outcome, deadlineMs: nowMs + this.plan.waitMs };
  }

  expire(nowMs: number): void {
    while ((this.deadlineMs ?? Infinity) <= nowMs) {
      const { round, ending, answerers, faulted } = this.#probes.shift()!;
      if (answerers.size > 0 || faulted || this.status.kind !== 'ping') continue;
      this.#add({ id: this.#lines++, round, silence: ending!.outcome });
    }
  }

  hear({ packet, security }: IncomingPacket, nowMs: number): void {
    const found = this.#match(packet);
    if (!found?.probe || !equalBytes(packet.destination, found.probe.source)) return;
    const { probe, text, fault = false } = found;
    const from = ipv6.formatAddress(packet.source);
    const isPing = this.status.kind === 'ping';
    if (isPing && probe.answerers.has(from)) return;
    const rttMs = nowMs - probe.sentMs;
    this.#add({ id: this.#lines++, round: probe.round, from, text, rttMs, secured: !!security, fault });
    if (fault) probe.faulted = true;
    else this.#count(probe, from, rttMs);
    // A datagram may get any number of replies, and so may a ping to a group.
    if ((isPing || fault) && !ipv6.isMulticast(this.plan.destination)) {
      this.#probes = this.#probes.filter((other) => other !== probe);
    }
  }

  #match(packet: ipv6.DecodedPacket): { probe?: Probe; text: string; fault?: boolean } | undefined {
    const { content } = this.plan;
    if (packet.protocol === ipv6.PROTOCOL.udp && content.kind === 'udp') {
      const { destinationPort, payload, checksumOk } = ipv6.decodeUdp(packet.upper, packet);
      if (destinationPort !== content.sourcePort || checksumOk === false) return undefined;
      const shown = payload.length > 0 ? `: ${asciiOf(payload) ?? toHex(payload, ' ')}` : '';
      // Nothing in a datagram says which one it answers.
      const text = shorten(count(payload.length, 'byte') + shown, MAX_SHOWN_CHARACTERS);
      return { probe: this.#probes.at(-1), text };
    }
    if (packet.protocol !== ipv6.PROTOCOL.icmp) return undefined;
    const { type, code, echo, quoted, checksumOk } = ipv6.decodeIcmp(packet.upper, packet);
    if (checksumOk === false) return undefined;
    if (quoted) {
      const text = type === 1 && code === PORT_UNREACHABLE ? 'Port unreachable' : ICMP_ERRORS[type]!;
      return { probe: this.#causeOf(ipv6.decodePacket(quoted, { partial: true })), text, fault: true };
    }
    if (content.kind !== 'ping' || !echo?.reply) return undefined;
    const intact = equalBytes(echo.data, pingData(content.size));
    return {
      probe: this.#pingOf(echo),
      text: `${count(echo.data.length, 'byte')}${intact ? '' : ', altered'}`,
    };
  }

  #causeOf({ protocol, upper, destination }: ipv6.DecodedPacket): Probe | undefined {
    if (!equalBytes(destination, this.plan.destination)) return undefined;
    if (this.status.kind === 'udp') return protocol === ipv6.PROTOCOL.udp ? this.#probes.at(-1) : undefined;
    const echo = protocol === ipv6.PROTOCOL.icmp ? ipv6.decodeIcmp(upper).echo : undefined;
    return echo && this.#pingOf(echo);
  }

  #pingOf({ identifier, sequence }: ipv6.Echo): Probe | undefined {
    return this.#probes.find(({ round }) => identifier === this.identifier && (round & 0xffff) === sequence);
  }

  #count({ answerers }: Probe, from: string, rttMs: number): void {
    if (answerers.size === 0) this.status.answered++;
    answerers.add(from);
    const { minMs = rttMs, meanMs = 0, maxMs = rttMs, count: before = 0 } = this.status.rtt ?? {};
    this.status.rtt = {
      minMs: Math.min(minMs, rttMs),
      meanMs: meanMs + (rttMs - meanMs) / (before + 1),
      maxMs: Math.max(maxMs, rttMs),
      count: before + 1,
    };
  }

  #add(line: ReplyLine): void {
    if (this.status.lines.push(line) > MAX_LINES) this.status.lines.shift();
  }
}
