import type { DissectionPass } from '../../lib/analysis/dissection/pass.js';
import { type Completion, complete } from '../../lib/analysis/filter/completion.js';
import { FilterError, type FilterProblem, problemOf } from '../../lib/analysis/filter/error.js';
import { Filter } from '../../lib/analysis/filter/filter.js';
import { type Detail, type Row, detailOf, rowOf } from '../../lib/analysis/views/views.js';
import { FilterRun } from './filter-run.js';

const MAX_ROWS = 500;

/** The rows that the page lists: those frames of the shown capture that the filter lets through. */
export class FrameList {
  #filter: Filter | undefined;
  #lastRun: FilterRun | undefined;

  constructor(
    private readonly shown: () => DissectionPass,
    private readonly announce: () => void,
  ) {}

  /** Starts anew when the filter or the pass that is shown is another, unless that pass has the same matches. */
  get run(): FilterRun | undefined {
    const [filter, shown] = [this.#filter, this.shown()];
    if (this.#lastRun && shown.deepens(this.#lastRun.capture)) this.#lastRun.capture = shown;
    if (this.#lastRun?.filter !== filter || this.#lastRun?.capture !== shown) {
      this.#lastRun?.stop();
      this.#lastRun = filter && new FilterRun(filter, shown, this.announce);
      this.#lastRun?.wake();
    }
    return this.#lastRun;
  }

  /** `start` counts rows of the list, not frames. */
  rows(start: number, count: number): Row[] {
    const [shown, run] = [this.shown(), this.run];
    const length = Math.min(count, MAX_ROWS, (run ?? shown).length - start);
    return Array.from({ length }, (_, i) => rowOf(shown, run?.at(start + i) ?? start + i));
  }

  /** The row that is `steps` from a frame, or from where the frame would be if the filter hides it. */
  rowNear(index: number, steps = 0): { position: number; index: number } | undefined {
    const run = this.run;
    const { length } = run ?? this.shown();
    if (length === 0) return undefined;
    const from = run?.positionOf(index + Number(steps > 0)) ?? index + Number(steps > 0);
    const position = Math.max(0, Math.min(length - 1, from + steps - Number(steps > 0)));
    return { position, index: run?.at(position) ?? position };
  }

  detail(index: number): (Detail & { hidden: boolean }) | undefined {
    const shown = this.shown();
    if (index >= shown.length) return undefined;
    return { ...detailOf(shown, index), hidden: this.#filter?.matches(shown, index) === false };
  }

  completeFilter(text: string, caret: number): Completion {
    return complete(text, caret);
  }

  /** If the text is no filter, the one before it stays. A blank text shows all frames. */
  setFilter(text: string): FilterProblem | undefined {
    const filter = Filter.read(text);
    if (filter instanceof FilterError) return problemOf(filter, text);
    if (filter?.text.trim() === this.#filter?.text.trim()) return undefined;
    this.#filter = filter;
    this.run?.wake();
    this.announce();
    return undefined;
  }
}
