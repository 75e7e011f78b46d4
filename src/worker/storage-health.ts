import type { StorageGone } from '../lib/storage/database.js';
import { Emitter } from './emitter.js';

/** Whether things are being stored. */
export class StorageHealth {
  /** The database has gone for good, so nothing may count on it any longer. */
  readonly lost = new Emitter<[StorageGone]>();
  #problem: string | undefined;

  constructor(private readonly onChange: () => void) {}

  /** Why they are not, if so. */
  get problem(): string | undefined {
    return this.#problem;
  }

  /** The first problem stays, since later ones mostly follow from it. */
  report(problem: string): void {
    this.#problem ??= problem;
    this.onChange();
  }

  lose(gone: StorageGone): void {
    this.#problem = gone.message;
    this.lost.emit(gone);
    this.onChange();
  }
}
