import { equalBytes } from '../../codecs/core/bytes.js';
import type { ipv6, lowpan } from '../../codecs/index.js';
import { Facts, type Knowledge } from '../dissection/knowledge.js';
import { Timelines } from '../dissection/timelines.js';
import type { Hints } from './hints.js';

const samePrefix = (a: ipv6.Prefix, b: ipv6.Prefix): boolean =>
  a.length === b.length && equalBytes(a.address, b.address);

/** The prefixes that 6LoWPAN leaves out, as the user gives them, or MLE and router advertisements announce them. */
export class ContextTable extends Facts {
  /** By PAN and context id. */
  readonly announced: Timelines<ipv6.Prefix>;
  readonly #hints: Hints;

  constructor({ hints }: Knowledge, earlier?: ContextTable) {
    super();
    this.#hints = hints;
    this.announced = earlier?.announced.copy() ?? new Timelines(samePrefix);
  }

  /** As they stand at this frame. */
  at(pan: number, index: number): lowpan.Contexts {
    return new ContextsAt(this, pan, index);
  }

  prefixOf(id: number, pan: number, index: number): ipv6.Prefix | undefined {
    const { contexts, keys } = this.#hints;
    const given = contexts.get(id);
    if (given) return given;
    const announced = this.announced.at(pan * 16 + id, index);
    if (!announced || announced.since > index) this.want();
    if (announced || id !== 0) return announced?.value;
    return keys.find(({ dataset }) => dataset && (dataset.pan ?? pan) === pan)?.dataset?.meshLocalPrefix;
  }

  learn(pan: number, contexts: readonly ipv6.AnnouncedContext[], index: number): void {
    for (const { id, prefix } of contexts) {
      if (this.announced.learn(pan * 16 + id, prefix, index)) this.learnt();
    }
  }
}

class ContextsAt implements lowpan.Contexts {
  constructor(
    private readonly table: ContextTable,
    private readonly pan: number,
    private readonly index: number,
  ) {}

  get(id: number): ipv6.Prefix | undefined {
    return this.table.prefixOf(id, this.pan, this.index);
  }
}
