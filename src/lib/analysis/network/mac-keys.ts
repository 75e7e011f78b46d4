/** Finds the key and the sender that open a secured MAC frame. */
import { attempt } from '../../codecs/core/error.js';
import { thread, wpan } from '../../codecs/index.js';
import { Column } from '../store/column.js';
import type { Knowledge } from '../dissection/knowledge.js';
import type { Opening } from './opening.js';

export interface MacOpening extends Opening {
  /** Without the slot number, and without a sender that the frame names itself, so that many frames share it. */
  keying?: wpan.Keying;
  keySequence?: number;
}

export interface SecuredFrame {
  index: number;
  frame: wpan.Frame;
  /** Without its footer. */
  wire: Uint8Array;
  asn: number | undefined;
  pan: number;
  /** Its source, or for an ack that has none, the destination of the frame that it answers. */
  from: wpan.Address | undefined;
}

const SUITES_2003: readonly wpan.Suite2003[] = ([8, 4, 16] as const).flatMap((micBytes) => [
  { micBytes },
  { micBytes, countersAuthenticated: true },
]);
/** A key index stands for every 128th key sequence. This many rounds are tried: 78 years of monthly rotation. */
const SEQUENCE_ROUNDS = 8;
/** Trying every address and sequence is slow, so a pass earns its tries: these at first, and these with each frame. */
const TRIES = { atFirst: 50_000, perFrame: 20, owedForNewSenders: 200_000 } as const;
/** After this many failures, a sender gets the wide search only at every such frame. */
const PATIENCE = 8;
const MAX_SENDERS = 16_384;
const ANNOUNCE: MacOpening = {
  state: 'opened',
  role: 'Thread’s public key for MLE Announce',
  keying: thread.ANNOUNCE_KEYING,
};

export function openWith({ keying }: MacOpening, { wire, frame, asn }: SecuredFrame): Uint8Array | undefined {
  const body =
    keying && attempt(() => wpan.openBody(wire, frame, asn === undefined ? keying : { ...keying, asn }));
  return body instanceof Uint8Array ? body : undefined;
}

export class MacKeys {
  readonly #openings: MacOpening[] = [];
  readonly #numbers = new Map<string, number>();
  readonly #byFrame = new Column();
  /** By sender and key index: what worked last, what worked reversed, and how often nothing has. */
  readonly #senders = new Map<string, { worked?: MacOpening; reversed?: MacOpening; failures: number }>();
  #triesLeft: number = TRIES.atFirst;

  constructor(private readonly knowledge: Knowledge) {}

  /** Nothing for a frame that has not been through `find`. */
  openingOf(index: number): MacOpening | undefined {
    const number = this.#byFrame.get(index);
    return number > 0 ? this.#openings[number - 1] : undefined;
  }

  find(secured: SecuredFrame): { opening: MacOpening; body?: Uint8Array } {
    const found = this.#search(secured);
    const { state, keyNumber, role, keySequence, keying } = found.opening;
    const id = [
      state,
      keyNumber,
      role,
      keySequence,
      keying?.sender,
      SUITES_2003.indexOf(keying?.suite2003 as never),
    ].join();
    if (!this.#numbers.has(id)) this.#numbers.set(id, this.#openings.push(found.opening));
    this.#byFrame.set(secured.index, this.#numbers.get(id)!);
    return found;
  }

  #search(secured: SecuredFrame): { opening: MacOpening; body?: Uint8Array } {
    const { knowledge } = this;
    const { index, frame, pan, from } = secured;
    const { auxiliary } = frame.header;
    const firstToFit = (
      candidates: Iterable<MacOpening>,
      wide = false,
    ): { opening: MacOpening; body: Uint8Array } | undefined => {
      for (const opening of candidates) {
        const body = openWith(opening, secured);
        if (wide) this.#triesLeft--;
        if (body) return { opening, body };
      }
      return undefined;
    };
    if (auxiliary?.level === 0) {
      const opening: MacOpening = {
        state: 'unverified',
        keying: { key: new Uint8Array(16), sender: 0n, asn: 0 },
      };
      return { opening, body: openWith(opening, secured) };
    }
    const announce =
      auxiliary && auxiliary.level !== 4 && thread.usesAnnounceKey(auxiliary) && firstToFit([ANNOUNCE]);
    if (announce) return announce;
    if (knowledge.hints.keys.length === 0) return { opening: { state: 'no-key' } };
    const needsAsn = auxiliary && (auxiliary.asnInNonce ?? auxiliary.frameCounter === undefined);
    if (needsAsn && secured.asn === undefined) return { opening: { state: 'unknown-asn' } };

    if (this.#senders.size === MAX_SENDERS) this.#senders.clear();
    const id = `${pan} ${typeof from} ${from} ${auxiliary?.keyIndex}`;
    const sender = this.#senders.get(id) ?? this.#senders.set(id, { failures: 0 }).get(id)!;
    const likely = knowledge.candidatesFor(pan, from, index);
    const known =
      firstToFit(sender.worked ? [sender.worked] : []) ??
      firstToFit(this.#candidates(frame.header, likely, 1));
    if (known && auxiliary?.level === 4) {
      return { ...known, opening: { ...known.opening, state: 'unverified' } };
    }

    this.#triesLeft += TRIES.perFrame;
    let found = known ?? firstToFit(sender.reversed ? [sender.reversed] : []);
    if (!found && auxiliary?.level !== 4 && this.#mayTryWidely(sender.failures)) {
      const anyone = typeof from === 'bigint' ? likely : [...new Set([...likely, ...knowledge.devices])];
      found = firstToFit(this.#widely(frame.header, likely, anyone), true);
    }
    if (found?.opening.state === 'opened') {
      const { opening } = found;
      if (opening !== sender.worked) {
        knowledge.learnPair(pan, from, opening.keying!.sender, index);
        if (opening.keySequence !== undefined) knowledge.learnKeySequence(opening.keySequence);
      }
      sender.worked = opening;
      return found;
    }
    sender.failures++;
    knowledge.want('sender');
    if (!found) return { opening: { state: likely.length > 0 ? 'no-key' : 'unknown-sender' } };
    sender.reversed = found.opening;
    return { opening: { ...found.opening, keying: undefined } };
  }

  #mayTryWidely(failures: number): boolean {
    if (failures === 0) return this.#triesLeft > -TRIES.owedForNewSenders;
    return this.#triesLeft > 0 && (failures < PATIENCE || failures % PATIENCE === 0);
  }

  *#widely(header: wpan.Header, likely: bigint[], anyone: bigint[]): Generator<MacOpening> {
    yield* this.#candidates(header, likely, SEQUENCE_ROUNDS);
    yield* this.#candidates(header, anyone, 1);
    yield* this.#candidates(header, anyone, 1, true);
  }

  *#candidates(
    { auxiliary, src }: wpan.Header,
    senders: bigint[],
    rounds: number,
    reversed = false,
  ): Generator<MacOpening> {
    const { knowledge } = this;
    const keyIndex = auxiliary?.keyIdMode === 1 ? auxiliary.keyIndex! : 0;
    const guesses = Array.from(
      { length: keyIndex >= 1 && keyIndex <= 128 ? rounds : 0 },
      (_, round) => keyIndex - 1 + 128 * round,
    );
    const sequences = new Set([
      ...[...knowledge.keySequences].filter((known) => thread.keyIndexOf(known) === keyIndex),
      ...guesses,
    ]);
    const state = reversed ? 'reversed-key' : 'opened';
    for (const [keyNumber, { key: given }] of knowledge.hints.keys.entries()) {
      for (const keySequence of [undefined, ...sequences]) {
        let key = reversed ? given.toReversed() : given;
        if (keySequence !== undefined) {
          key = (
            reversed ? thread.deriveKeys(key, keySequence) : knowledge.threadKeys(keyNumber, keySequence)
          ).mac;
        }
        const role = keySequence === undefined ? 'MAC' : 'Thread';
        for (const sender of senders) {
          for (const suite2003 of auxiliary ? [undefined] : SUITES_2003) {
            yield {
              state,
              keyNumber,
              role,
              keySequence,
              keying: { key, sender: sender === src ? undefined : sender, suite2003 },
            };
          }
        }
      }
    }
  }
}
