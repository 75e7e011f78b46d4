import type { App } from '../app.svelte.js';
import { latest } from '../latest.js';

type Kinds = Awaited<ReturnType<App['api']['keys']['unsaved']>>;

const list = new Intl.ListFormat('en');

/** Why a back-up is due, if it is. Make it while a component starts; it is kept up until that ends. */
export class BackupNeed {
  #kinds: Kinds = $state.raw([]);

  constructor(private readonly app: App) {
    const look = latest<void>(async () => {
      // A storage that cannot be read is reported through the status.
      this.#kinds = await app.api.keys.unsaved().catch(() => this.#kinds);
    });
    // Looking reads every secret, and a run can only add to them.
    const occasion = $derived(
      app.status.run && this.#kinds.length > 0 ? app.roster.vault : app.status.nodes.revision,
    );
    $effect(() => {
      void occasion;
      look();
    });
  }

  get reason(): string | undefined {
    const { status, roster } = this.app;
    if (status.demo) return undefined;
    if (this.#kinds.includes('identity') && roster.nodes.some(({ fingerprint }) => fingerprint)) {
      return 'Your key is in this browser alone. If it is lost, each node must be reset by hand.';
    }
    const secrets = this.#kinds.filter((kind) => kind !== 'identity').map((kind) => `a ${kind}`);
    if (secrets.length === 0) return undefined;
    const [is, it] = secrets.length === 1 ? ['is', 'it'] : ['are', 'they'];
    const named = list.format(secrets).replace(/^a/, 'A');
    return `${named} ${is} not known to be in any back-up, so ${it} may be in this browser alone.`;
  }
}
