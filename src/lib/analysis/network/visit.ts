import type { Trace, wpan } from '../../codecs/index.js';
import type { Knowledge } from '../dissection/knowledge.js';
import type { Tally } from './opening.js';

/** One reading of one MAC frame, as the layers above see it. */
export interface Visit {
  index: number;
  header: wpan.Header;
  /** That of the sender, or 0xffff if the frame names none. */
  pan: number;
  knowledge: Knowledge;
  /** Present in the first pass alone, which is the only one that learns. */
  tally?: Pick<Tally, 'count'>;
  trace?: Trace;
  /** The bits of `LAYER` for what has been found in it so far. */
  layers: number;
}
