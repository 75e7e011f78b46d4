import type { HintKind } from '../../lib/analysis/views/decryption.js';
import {
  parseAddressPair,
  parseContext,
  parseKeySequence,
  formatAddressPair,
  formatContext,
} from '../../lib/analysis/keys/hint-text.js';
import type { AddressPair, Hints } from '../../lib/analysis/keys/hints.js';
import type { ipv6 } from '../../lib/codecs/index.js';

export interface TypedHint {
  kind: HintKind;
  text: string;
}

/** The contexts, addresses and key sequences that the user has given. */
export class TypedHints {
  readonly contexts = new Map<number, ipv6.Prefix>();
  #addresses: AddressPair[] = [];
  #sequences: number[] = [];

  get listed(): TypedHint[] {
    const listed = (kind: HintKind, texts: string[]): TypedHint[] => texts.map((text) => ({ kind, text }));
    return [
      ...listed('context', [...this.contexts].map(formatContext)),
      ...listed('address', this.#addresses.map(formatAddressPair)),
      ...listed('sequence', this.#sequences.map(String)),
    ];
  }

  get values(): Omit<Hints, 'keys'> {
    return { contexts: new Map(this.contexts), addresses: this.#addresses, keySequences: this.#sequences };
  }

  add(kind: HintKind, text: string): void {
    if (kind === 'context') this.contexts.set(...parseContext(text));
    if (kind === 'sequence') this.#sequences = [...new Set([...this.#sequences, parseKeySequence(text)])];
    if (kind === 'address') {
      const pair = parseAddressPair(text);
      this.#addresses = [
        ...this.#addresses.filter(({ pan, short }) => pan !== pair.pan || short !== pair.short),
        pair,
      ];
    }
  }

  /** `text` is as `listed` has it. */
  remove(kind: HintKind, text: string): void {
    if (kind === 'context') this.contexts.delete(parseContext(text)[0]);
    if (kind === 'sequence') {
      this.#sequences = this.#sequences.filter((sequence) => String(sequence) !== text);
    }
    if (kind === 'address') {
      this.#addresses = this.#addresses.filter((pair) => formatAddressPair(pair) !== text);
    }
  }
}
