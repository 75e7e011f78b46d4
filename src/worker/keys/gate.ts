import { randomBytes } from '@noble/hashes/utils.js';
import { identityOf } from '../../lib/nodes/identity.js';
import type { Grant } from '../../lib/nodes/store.js';
import type { LossWatch } from '../../lib/storage/loss.js';
import { type Vault, VaultError } from '../../lib/storage/vault.js';
import { TaskQueue } from '../../serial/timing.js';
import { Emitter } from '../emitter.js';

/** What the page is to ask the user. */
export interface Prompt {
  id: number;
  /** `create` and `change` take a new passphrase, `backup` that of a file. `confirm` takes a press, and `prove` a passphrase or passkey. */
  kind: 'create' | 'change' | 'backup' | 'confirm' | 'prove';
  purpose: string;
  /** The passkeys that may answer. */
  passkeys?: { credentialIds: Uint8Array[]; prfSalt: Uint8Array; verify: boolean };
  checking: boolean;
  error?: string;
}

export type Reply =
  | { passphrase: string }
  | { credentialId: Uint8Array; prf: Uint8Array; verified: boolean }
  | 'confirm'
  | 'cancel';

export class Cancelled extends Error {
  override readonly name: string = 'Cancelled';
}

export const IDLE_MS = 10 * 60_000;
/** How long an unlock can stand in for the confirmation of the next action. */
const FRESH_MS = 60_000;

/**
 * Lends the vault to an action, once the user has given what its level needs:
 *
 *   level 1  the vault is unlocked
 *   level 2  and a fresh confirmation: a passkey's touch where there is one, or else a press
 *   level 3  and the passphrase, or a passkey that has verified its user
 */
export class Gate {
  /** The prompt has changed, or the vault has been locked or used. */
  readonly changed = new Emitter();
  prompt: Prompt | undefined;
  #answer: ((reply: Reply) => void) | undefined;
  #prompts = 0;
  readonly #asking = new TaskQueue();
  /** The purposes that wait for the user. */
  readonly #unconfirmed = new Set<string>();
  /** An unlock that no action has used as its confirmation yet. */
  #fresh: { level: number; atMs: number } | undefined;
  #actions = 0;
  #usedMs = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `lossWatch` may forbid a new identity. A restore makes its vault without asking here. */
  constructor(
    readonly vault: Vault,
    private readonly steadyMs: () => number,
    private readonly lossWatch?: LossWatch,
  ) {}

  /** Asks the user for what `level` needs, making the vault if there is none, and then runs the action. Throws `Cancelled`. */
  async allow<T>(level: Grant['level'], purpose: string, action: (grant: Grant) => Promise<T>): Promise<T> {
    this.#lockIfIdle();
    this.#actions++;
    try {
      await this.#askOnce(level, purpose);
      const { vault } = this;
      const [current, ...former] = await vault.identities();
      return await action({
        level,
        identities: [current!, ...former],
        seal: vault.seal.bind(vault),
        open: vault.open.bind(vault),
      });
    } finally {
      this.#actions--;
      this.touch();
    }
  }

  /** Asks for a passphrase until `check` takes it. A VaultError from it is shown in the prompt. */
  askPassphrase(
    kind: 'change' | 'backup',
    purpose: string,
    check: (passphrase: string) => Promise<void>,
  ): Promise<void> {
    return this.#asking.run(() => this.#ask({ kind, purpose }, async (reply) => check(passphraseIn(reply))));
  }

  answer(reply: Reply): void {
    this.#answer?.(reply);
  }

  lock(): void {
    this.#fresh = undefined;
    this.vault.lock();
    clearTimeout(this.#timer);
    this.changed.emit();
  }

  /** Starts the idle time anew. */
  touch(): void {
    this.#usedMs = this.steadyMs();
    this.#watch();
    this.changed.emit();
  }

  /** By the clock and often, since timers stand still while a laptop sleeps. */
  #watch(): void {
    clearTimeout(this.#timer);
    this.#lockIfIdle();
    if (this.vault.unlocked) this.#timer = setTimeout(() => this.#watch(), 10_000);
  }

  /** A prompt that is left open is idleness too. */
  #lockIfIdle(): void {
    if (
      !this.vault.unlocked ||
      (this.#actions > 0 && !this.prompt) ||
      this.steadyMs() - this.#usedMs < IDLE_MS
    ) {
      return;
    }
    this.lock();
    this.answer('cancel');
  }

  /** A double click asks for one confirmation twice, before the prompt is there to cover its button. */
  async #askOnce(level: Grant['level'], purpose: string): Promise<void> {
    if (level > 1 && this.#unconfirmed.has(purpose)) throw new Cancelled('Cancelled');
    this.#unconfirmed.add(purpose);
    await this.#asking
      .run(() => this.#satisfy(level, purpose))
      .finally(() => this.#unconfirmed.delete(purpose));
  }

  async #satisfy(level: Grant['level'], purpose: string): Promise<void> {
    const { vault } = this;
    const record = await vault.record();
    const fresh = this.#fresh && this.steadyMs() - this.#fresh.atMs < FRESH_MS ? this.#fresh.level : 1;
    let reached = 3;
    if (!record) {
      await this.lossWatch?.allowNewIdentity();
      await this.#ask({ kind: 'create', purpose }, async (reply) =>
        vault.create(passphraseIn(reply), [identityOf(randomBytes(32))]),
      );
    } else if (vault.unlocked && level <= fresh) {
      if (level === 1) return;
    } else if (vault.unlocked && level === 2 && record.passkeys.length === 0) {
      await this.#ask({ kind: 'confirm', purpose }, () => Promise.resolve());
    } else {
      const credentialIds = record.passkeys.map(({ credentialId }) => credentialId);
      const passkeys =
        credentialIds.length > 0
          ? { credentialIds, prfSalt: record.prfSalt, verify: level === 3 || !vault.unlocked }
          : undefined;
      await this.#ask({ kind: 'prove', purpose, passkeys }, async (reply) => {
        if (typeof reply !== 'object' || !('prf' in reply)) return vault.unlock(passphraseIn(reply));
        if (level === 3 && !reply.verified) {
          throw new VaultError(
            'This needs a passkey that checks a PIN or a fingerprint, or else the passphrase',
          );
        }
        await vault.unlockWithPasskey(reply.credentialId, reply.prf);
        reached = reply.verified ? 3 : 2;
      });
    }
    this.#fresh = level === 1 ? { level: reached, atMs: this.steadyMs() } : undefined;
  }

  async #ask(
    question: Pick<Prompt, 'kind' | 'purpose' | 'passkeys'>,
    check: (reply: Reply) => Promise<void>,
  ): Promise<void> {
    const id = ++this.#prompts;
    const show = (state: Pick<Prompt, 'checking' | 'error'> | undefined): void => {
      this.prompt = state && { id, ...question, ...state };
      this.changed.emit();
    };
    try {
      for (let error: string | undefined; ;) {
        show({ checking: false, error });
        const reply = await new Promise<Reply>((resolve) => (this.#answer = resolve));
        if (reply === 'cancel') throw new Cancelled('Cancelled');
        this.touch();
        show({ checking: true });
        let cancelled = false;
        this.#answer = (late): void => void (cancelled ||= late === 'cancel');
        error = await check(reply).then(() => undefined, messageOfVaultError);
        // A passphrase that has been changed, or a back-up opened, is past cancelling.
        const committed = !error && (question.kind === 'change' || question.kind === 'backup');
        if (cancelled && !committed) throw new Cancelled('Cancelled');
        if (!error) return;
      }
    } finally {
      show(undefined);
    }
  }
}

function messageOfVaultError(error: unknown): string {
  if (error instanceof VaultError) return error.message;
  throw error;
}

function passphraseIn(reply: Reply): string {
  if (typeof reply === 'object' && 'passphrase' in reply) return reply.passphrase;
  throw new VaultError('Enter the passphrase');
}
