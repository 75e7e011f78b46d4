import type { WorkerApi } from '../../../worker/api.js';
import { count, nameSome } from '../../codecs/core/text.js';

type Merge = Awaited<ReturnType<WorkerApi['nodes']['importList']>>;

export const MAX_NAMED = 10;

/** What a back-up or a shared list has done to the known nodes. */
export function mergeReport(merge: Merge): string {
  const numbers = merge.renumbered?.map(
    ({ node, from, to }) => `${node} was #${from} and ${to === undefined ? 'has none' : `is #${to}`} here`,
  );
  const sentences: [names: string[] | undefined, say: (names: string) => string][] = [
    [merge.updated, (names) => `Updated, since the file is newer: ${names}.`],
    [
      merge.widened,
      (names) =>
        `The file has other addresses for ${names}, and does not show which are newer. Both are tried until you press Read now.`,
    ],
    [merge.kept, (names) => `Not changed, since the file is older: ${names}.`],
    [
      merge.conflicts,
      (names) =>
        `Known here under another key, and left as they were: ${names}. To take the file’s, forget them first.`,
    ],
    [
      merge.keyless,
      (names) => `The file lacks the network key of ${names}. Unless you have it already, add it under Keys.`,
    ],
    [numbers, (names) => `Numbers in use here stay as they are, so ${names}.`],
  ];
  return [
    `${count(merge.added, 'node')} added.`,
    ...sentences.flatMap(([names, say]) => (names?.length ? say(nameSome(names, MAX_NAMED)) : [])),
  ].join(' ');
}
