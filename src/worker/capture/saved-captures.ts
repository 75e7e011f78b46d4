import type { StoredCapture, StoredFile } from '../../lib/storage/capture-shelf.js';
import type { Storage } from '../../lib/storage/storage.js';
import { LOCK_PREFIX } from './capture-writer.js';
import type { Captures } from './captures.js';
import { spool } from './frame-export.js';
import type { Locks } from '../port-claims.js';

export interface SavedCapture extends Omit<StoredCapture, 'head'> {
  /** The tab whose live capture this is, or may become again by an undo of Clear. */
  heldBy?: 'this tab' | 'another tab';
}

export interface Offer extends SavedCapture {
  /** The ids of older captures that have not been offered either, such as those of other tabs. */
  others: string[];
}

/** A page that is being reloaded lets go within this. */
const RELOAD_MS = 2000;
const OFFERED_KEY = 'offered-capture';

/** The captures that this browser has stored, of all tabs. The demo has none. */
export class SavedCaptures {
  /** The capture that the last visit left, until the user has opened or declined it. */
  offer: Offer | undefined;

  constructor(
    private readonly storage: Storage,
    private readonly captures: Captures,
    private readonly onChange: () => void,
    private readonly locks?: Locks,
  ) {}

  async findOffer(): Promise<void> {
    const offered = await this.#offeredIds();
    const unseen = (await this.list()).filter(({ id }) => !offered.includes(id));
    const left = await Promise.all(unseen.map(async ({ id, heldBy }) => !heldBy || this.#letGo(id)));
    const [newest, ...others] = unseen.filter((_, i) => left[i]);
    this.offer = newest && { ...newest, others: others.map(({ id }) => id) };
    this.onChange();
  }

  /** Settles only when every tab of release 0.1 has let go of the capture that it is writing. */
  async migrate(): Promise<void> {
    await this.storage.captures?.migrate(async (id) => this.locks?.request(LOCK_PREFIX + id, () => {}));
  }

  async endOffer(): Promise<void> {
    const { offer } = this;
    this.offer = undefined;
    this.onChange();
    // At worst it is offered once more.
    if (offer) await this.#noteOffered([offer.id, ...offer.others]).catch(() => {});
  }

  /** The newest first. */
  async list(): Promise<SavedCapture[]> {
    const stored = (await this.storage.captures?.list()) ?? [];
    const held = (await this.locks?.query())?.held?.map(({ name }) => name) ?? [];
    return stored.map(({ id, startedMs, frames, bytes, dropped, devices }) => {
      const elsewhere = held.includes(LOCK_PREFIX + id) ? 'another tab' : undefined;
      const heldBy = id === this.captures.live.storedId ? 'this tab' : elsewhere;
      return {
        id,
        startedMs,
        frames,
        bytes,
        dropped,
        devices,
        heldBy: this.captures.live.canUndoTo(id) ? undefined : heldBy,
      };
    });
  }

  /** As pcapng. Of a capture that is running, all that has been stored by now. */
  async file(id: string): Promise<Blob> {
    return spool((await this.#stored(id)).chunks, 'pcapng');
  }

  async open(id: string, name: string): Promise<void> {
    await this.captures.file.open(await this.#stored(id), name);
  }

  async delete(id: string): Promise<void> {
    if (id === this.captures.live.storedId) throw new Error('That capture is running. Clear it first');
    if (this.captures.live.canUndoTo(id)) await this.captures.live.forgetCleared();
    const remove = async (free: unknown): Promise<void> => {
      if (!free) throw new Error('That capture is in use in another tab. Close that tab first');
      await this.storage.captures?.delete(id);
    };
    await (this.locks?.request(LOCK_PREFIX + id, { ifAvailable: true }, remove) ?? remove(true));
    if (id === this.offer?.id) await this.endOffer();
    this.captures.live.roomWasMade();
  }

  async #stored(id: string): Promise<StoredFile> {
    if (!this.storage.captures) throw new Error('No captures are stored here');
    if (id === this.offer?.id) await this.endOffer();
    return this.storage.captures.file(id);
  }

  /** By id and not by time, since a tab that began its capture first may be the last to end. */
  async #offeredIds(): Promise<string[]> {
    return { ids: [], ...(await this.storage.setting(OFFERED_KEY)) }.ids;
  }

  async #noteOffered(ids: string[]): Promise<void> {
    const offered = new Set([...ids, ...(await this.#offeredIds())]);
    const stillStored = (await this.list()).map(({ id }) => id).filter((id) => offered.has(id));
    await this.storage.putSetting(OFFERED_KEY, { ids: stillStored });
  }

  #letGo(id: string): Promise<boolean> {
    const signal = AbortSignal.timeout(RELOAD_MS);
    return this.locks!.request(LOCK_PREFIX + id, { signal }, () => true).catch(() => false);
  }
}
