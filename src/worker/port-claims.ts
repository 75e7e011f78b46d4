import { DeviceError, isDeviceError } from '../serial/errors.js';

export type Locks = Pick<LockManager, 'request' | 'query'>;

interface Claim {
  name: string;
  sinceMs: number;
}

/** A page that is being reloaded lets go within this. */
const RELOAD_MS = 1000;
const HANDOVER_MS = 5000;

/**
 * Tells the tabs of this app which of them has a device open, since the browser gives one error for that and for a
 * missing permission. Ports have no identity across tabs, so claims are counted by make: bus and USB id.
 *
 * A claim is two Web Locks: `open/…` is held until the port is closed, and stealing `wanted/…` asks for that.
 */
export class PortClaims {
  readonly #own = new Set<string>();

  /** Without `locks`, as in the demo, no other tab can have a port. */
  constructor(
    private readonly locks: Locks | undefined,
    private readonly nowMs: () => number,
  ) {}

  /** Runs `use` under a claim. Throws instead if all the `plugged` ports of this make are claimed. */
  async hold(make: string, plugged: number, onWanted: () => void, use: () => Promise<void>): Promise<void> {
    const { locks } = this;
    if (!locks) return use();
    const inTheWay = async (): Promise<Claim[]> =>
      (await this.#claims(make)).length >= plugged ? this.#elsewhere(make) : [];
    await Promise.all((await inTheWay()).map((claim) => this.#ended(claim, RELOAD_MS)));
    const others = await inTheWay();
    if (others.length > 0) throw otherTab(others, 'It is open');
    const name = `${make}/${this.nowMs()}/${crypto.randomUUID()}`;
    this.#own.add(name);
    await locks.request(`framedeck/open/${name}`, () => {
      const using = use();
      locks.request(`framedeck/wanted/${name}`, () => using.catch(() => {})).catch(onWanted);
      return using;
    });
    this.#own.delete(name);
  }

  /** Among twins, only a port that fails to open shows which one another tab has. */
  async explain(make: string, error: unknown): Promise<unknown> {
    if (!isDeviceError(error, 'CannotOpen', 'AccessDenied', 'CannotClaim')) return error;
    const claims = await this.#elsewhere(make);
    return claims.length > 0 ? otherTab(claims, 'It did not open, and a device of its make is open') : error;
  }

  /** Has other tabs close their devices of this make. They keep their frames. */
  async takeOver(make: string): Promise<void> {
    const asked = (await this.#elsewhere(make)).map(async (claim) => {
      await this.locks!.request(`framedeck/wanted/${claim.name}`, { steal: true }, () => {});
      await this.#ended(claim, HANDOVER_MS);
    });
    await Promise.all(asked);
  }

  async #claims(make: string): Promise<Claim[]> {
    const { held = [] } = (await this.locks?.query()) ?? {};
    return held.flatMap(({ name = '' }) => {
      const [, kind, of, since, nonce] = name.split('/');
      return kind === 'open' && of === make
        ? { name: `${make}/${since}/${nonce}`, sinceMs: Number(since) }
        : [];
    });
  }

  async #elsewhere(make: string): Promise<Claim[]> {
    return (await this.#claims(make)).filter(({ name }) => !this.#own.has(name));
  }

  /** Resolves when it has, or after `limitMs`. */
  async #ended({ name }: Claim, limitMs: number): Promise<void> {
    const signal = AbortSignal.timeout(limitMs);
    await this.locks!.request(`framedeck/open/${name}`, { signal }, () => {}).catch(() => {});
  }
}

function otherTab(claims: Claim[], what: string): DeviceError {
  const times = claims.map(({ sinceMs }) => new Date(sinceMs).toLocaleTimeString()).join(' and ');
  return new DeviceError('OtherTab', `${what} in another tab or window of Framedeck, since ${times}`, {
    advice:
      claims.length === 1
        ? 'Disconnect it there, or take it over. That tab keeps its frames.'
        : `Disconnect it there. Taking it over disconnects all ${claims.length} of this make, since they cannot be told apart.`,
  });
}
