import type { NodeView } from '../../../worker/api.js';

/** The warnings under a node's row. Each fits two lines, since the list works out its rows' heights unseen. */
export function notesOn({ clash, standing, claim }: NodeView): string[] {
  return [
    clash && 'Another node answers from this address. Give one a new commune id on the cable.',
    standing === 'paired' && claim?.keyDiffers && 'It shows another key than the stored one.',
  ].filter((note) => typeof note === 'string');
}
