/**
 * Notices that the browser has discarded the database, as Chromium does with a damaged one, by empty files that say what
 * it held. Clearing all of the site's data takes these markers too, and so leads to a first visit.
 */
import { NO_BYTES } from '../codecs/core/bytes.js';
import type { Table } from '../nodes/store.js';
import type { Files } from './files.js';

/** What has gone with the database: a vault, or only what is stored without one. */
export type Loss = 'keys' | 'settings';

const MARKERS = { database: 'markers/database', vault: 'markers/vault' } as const;

export function hadDatabase(files: Files): Promise<boolean> {
  return isMarked(files, MARKERS.database);
}

export class LossWatch {
  /** As of the last `check`. That of `keys` lasts until there is a vault again, or it is accepted. */
  loss: Loss | undefined;
  onChange: () => void = () => {};

  /** `emptied` says that the database had to be made anew, though there had been one. */
  constructor(
    private readonly files: () => Files,
    private readonly vault: Table<unknown>,
    private emptied: boolean,
  ) {}

  /** Compares the database with the markers, and sets those that are missing. Another tab may have changed either. */
  async check(): Promise<void> {
    return this.files().lock('markers', () => this.#compare());
  }

  /** The user's word that what was lost is not going to be restored. */
  async accept(): Promise<void> {
    return this.files().lock('markers', async () => {
      if (this.loss === 'keys') await this.files().remove(MARKERS.vault);
      this.emptied = false;
      await this.#compare();
    });
  }

  /** Throws while a new identity would take the place of one that the user may yet restore. */
  async allowNewIdentity(): Promise<void> {
    await this.check();
    if (this.loss !== 'keys') return;
    throw new Error('No new identity is made until you have restored your keys, or pressed Start afresh');
  }

  async #compare(): Promise<void> {
    const hadVault = await isMarked(this.files(), MARKERS.vault);
    const hasVault = (await this.vault.all()).length > 0;
    await this.#mark(MARKERS.database);
    if (hasVault) await this.#mark(MARKERS.vault);
    if (hadVault || hasVault) this.emptied = false;
    const loss = hadVault && !hasVault ? 'keys' : this.emptied ? 'settings' : undefined;
    if (loss === this.loss) return;
    this.loss = loss;
    this.onChange();
  }

  /** Want of a marker is no reason to refuse the database, and the next check tries again. */
  async #mark(path: string): Promise<void> {
    const files = this.files();
    if (!(await isMarked(files, path))) await files.write(path, 0, NO_BYTES).catch(() => {});
  }
}

async function isMarked(files: Files, path: string): Promise<boolean> {
  return (await files.size(path).catch(() => undefined)) !== undefined;
}
