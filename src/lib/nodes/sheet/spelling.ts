/** Slips of the finger in a heading. They are pointed out and never mended, since a node may have any key. */

/** Shorter words are near too many others: `mode` is no slip for `code`. */
const LONG_WORD = 7;

/** The word that `heading` is most likely a slip for, if any. */
export function likelyMeant(heading: string, words: Iterable<string>): string | undefined {
  let best: { word: string; cost: number } | undefined;
  for (const word of words) {
    const allowed = word.length < LONG_WORD ? 1 : 2;
    if (Math.abs(word.length - heading.length) > allowed) continue;
    const cost = editCost(heading, word);
    if (cost === 0) return undefined;
    if (cost <= allowed && cost < (best?.cost ?? Infinity)) best = { word, cost };
  }
  return best?.word;
}

/** A letter that is missing, left over or swapped with the next costs 1, and so a wrong one costs 2. */
function editCost(a: string, b: string): number {
  const costs = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const [row, above] = [[i], costs[i - 1]!];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        above[j]! + 1,
        row[j - 1]! + 1,
        a[i - 1] === b[j - 1] ? above[j - 1]! : Infinity,
        swapped ? costs[i - 2]![j - 2]! + 1 : Infinity,
      );
    }
    costs.push(row);
  }
  return costs[a.length]![b.length]!;
}
