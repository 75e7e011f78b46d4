/**
 * The search for the key and the sender that open a layer. It goes in stages, from the likely to the far-fetched. Each
 * stage has a budget of its own in each PAN, so that neither a neighbour's traffic nor a useless key can use up the
 * tries that the right key needs. A search that finds something costs nothing.
 */
import type { AddressBook } from './addresses.js';
import type { Lock, Secured } from './lock.js';
import type { DerivedKey } from './results.js';
import type { Secret, Secrets } from './secrets.js';

interface Stage {
  /** `proven` are those that have fitted in this PAN before; the others leave them out. */
  secrets: 'proven' | 'forward' | 'reversed';
  /** `named` are those that the frame or the address book gives; the others leave them out. */
  senders: 'named' | 'inPan' | 'elsewhere';
  unlikelyKeys?: boolean;
  /** In tries: what there is at first, and what each frame that gets this far adds. */
  budget: readonly [atFirst: number, perFrame: number];
}

// prettier-ignore
const STAGES: readonly Stage[] = [
  { secrets: 'proven',   senders: 'named',     budget: [Infinity, 0] },
  { secrets: 'forward',  senders: 'named',     budget: [200_000, 16] },
  { secrets: 'proven',   senders: 'inPan',     budget: [500_000, 2] },
  { secrets: 'forward',  senders: 'inPan',     budget: [50_000, 2] },
  { secrets: 'proven',   senders: 'named',     budget: [20_000, 1], unlikelyKeys: true },
  { secrets: 'forward',  senders: 'named',     budget: [20_000, 1], unlikelyKeys: true },
  { secrets: 'reversed', senders: 'named',     budget: [20_000, 1] },
  { secrets: 'reversed', senders: 'inPan',     budget: [20_000, 1] },
  { secrets: 'proven',   senders: 'elsewhere', budget: [20_000, 1] },
  { secrets: 'forward',  senders: 'elsewhere', budget: [20_000, 1] },
  { secrets: 'reversed', senders: 'elsewhere', budget: [20_000, 1] },
];
/** Only these are tried on a layer with no MIC, and on most frames of a sender that keeps failing. */
const NEAR_STAGES = 2;
/** A sender gets the other stages at its first so many failures, and then once in so many, in case it has changed its key. */
const PATIENCE = 8;
/** After this many in a row, the same goes for every stage but the first. */
export const FAILURES_OF_A_STRANGER = 256;
/** A sender that has been through a stage may spend only this share of its budget, and what frames add to it. */
const REPEAT_SHARE = { near: 0.5, far: 0.02 } as const;
/** The stages that look outside the PAN share one budget, or each new PAN would pay for all devices again. */
const ALL_PANS = -1;
/** Noise makes up PANs without end, so those after the first few start with this share of the budgets. */
const LATE_PANS = { after: 64, share: 0.02 } as const;

export interface Found {
  secret: Secret;
  key: DerivedKey;
  sender: bigint;
  plain: Uint8Array;
}

export interface Question<S extends Secured> {
  lock: Lock<S>;
  secured: S;
  pan: number;
  named: readonly bigint[];
  sender: Attempts;
}

/** What has been tried in vain on a sender's frames since one of them opened. */
export interface Attempts {
  failures: number;
  /** A bit for each stage that one of them has been through. */
  tried: number;
  /** A bit for each stage that none has been through, for want of budget. */
  denied: number;
}

export class KeySearch {
  /** By PAN and stage: the tries that are left. */
  readonly #balances = new Map<number, number[]>();

  constructor(
    private readonly secrets: Secrets,
    private readonly addresses: AddressBook,
  ) {}

  find<S extends Secured>(question: Question<S>): Found | 'nothing' | 'cut short' {
    const { lock, secured, pan, sender } = question;
    const { failures } = sender;
    const guessesSender = lock.guessesSender && typeof secured.from !== 'bigint';
    let cutShort = false;
    for (const [place, stage] of STAGES.entries()) {
      const isNear = place < NEAR_STAGES;
      if (!isNear && !secured.verifiable) break;
      const rests = failures >= (isNear ? FAILURES_OF_A_STRANGER : PATIENCE) && failures % PATIENCE !== 0;
      if (rests && place > 0) break;
      if (stage.senders !== 'named' && !guessesSender) continue;
      const secrets = this.#secretsFor(stage, question);
      if (secrets.length === 0) continue;
      const balances = this.#balancesOf(stage.senders === 'elsewhere' ? ALL_PANS : pan);
      const [atFirst, perFrame] = stage.budget;
      const bit = 1 << place;
      const repeats = (sender.tried & bit) !== 0;
      const reserve =
        repeats && atFirst < Infinity ? atFirst * (1 - REPEAT_SHARE[isNear ? 'near' : 'far']) : 0;
      if ((balances[place]! += perFrame) <= reserve) {
        if (!repeats) sender.denied |= bit;
        cutShort ||= isNear;
        continue;
      }
      const found = this.#tryAll(stage, secrets, question);
      if (typeof found !== 'number') return found;
      balances[place]! -= found;
      sender.tried |= bit;
      sender.denied &= ~bit;
    }
    sender.failures++;
    return cutShort || sender.denied !== 0 ? 'cut short' : 'nothing';
  }

  /** Returns the number of tries if none has fitted. */
  #tryAll<S extends Secured>(
    stage: Stage,
    secrets: readonly Secret[],
    question: Question<S>,
  ): Found | number {
    const { lock, secured } = question;
    const senders = this.#sendersFor(stage, question);
    let tries = 0;
    for (const secret of senders.length > 0 ? secrets : []) {
      for (const key of this.secrets.keysOf(secret, lock, secured.variant, !stage.unlikelyKeys)) {
        for (const sender of senders) {
          const plain = lock.open(secured, key, sender, false);
          if (plain) return { secret, key, sender, plain };
        }
        tries += senders.length;
      }
    }
    return tries;
  }

  #secretsFor<S extends Secured>({ secrets: kind }: Stage, { lock, secured, pan }: Question<S>): Secret[] {
    const proven = this.secrets.provenIn(pan);
    const secrets =
      kind === 'proven' ? proven : this.secrets[kind].filter((secret) => !proven.includes(secret));
    return secrets.filter(
      ({ keyNumber, reversed }) =>
        (keyNumber !== undefined || lock.takesSentKeys) && (secured.verifiable || !reversed),
    );
  }

  #sendersFor<S extends Secured>({ senders }: Stage, { pan, named }: Question<S>): readonly bigint[] {
    if (senders === 'named') return named;
    const devices =
      senders === 'inPan' ? [...this.addresses.devicesIn(pan)] : this.addresses.devicesOutside(pan);
    return devices.filter((device) => !named.includes(device));
  }

  #balancesOf(pan: number): number[] {
    if (!this.#balances.has(pan)) {
      const share = this.#balances.size < LATE_PANS.after ? 1 : LATE_PANS.share;
      this.#balances.set(
        pan,
        STAGES.map(({ budget: [atFirst] }) => atFirst * share),
      );
    }
    return this.#balances.get(pan)!;
  }
}
