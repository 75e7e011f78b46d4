/** Finding fields by a part of their name, or by a name with a slip in it. */
import type { Field } from '../../codecs/index.js';
import { FIELD_TABLE } from '../views/fields.js';

/** Names that start with the text come first, then those that hold it, then labels that do. */
export function fieldsLike(text: string): Field[] {
  const part = text.toLowerCase();
  const fields = [...FIELD_TABLE.values()];
  return [
    ...new Set([
      ...fields.filter(({ name }) => name.startsWith(part) && !name.includes('.')),
      ...fields.filter(({ name }) => name.startsWith(part)),
      ...fields.filter(({ name }) => name.includes(part)),
      ...fields.filter(({ label }) => label.toLowerCase().includes(part)),
    ]),
  ];
}

/** "Did you mean …?", or nothing. */
export function suggestionFor(text: string): string | undefined {
  if (text === '' || text.length > 64) return undefined;
  const typed = text.toLowerCase();
  const allowed = typed.length < 6 ? 1 : 2;
  const scored = [...FIELD_TABLE.keys()]
    .map((name) => ({ name, slips: Math.min(distance(typed, name), name.includes(typed) ? 1.5 : Infinity) }))
    .filter(({ name, slips }) => slips <= allowed || name.includes(typed))
    .sort((a, b) => a.slips - b.slips);
  const names = scored.filter(({ slips }) => slips < scored[0]!.slips + 1).map(({ name }) => name);
  return names.length > 0 ? `Did you mean ${names.slice(0, 5).join(', ')}?` : undefined;
}

/** Edits from one to the other, where a swap of neighbours is one. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const [row, above] = [[i], rows[i - 1]!];
    for (let j = 1; j <= b.length; j++) {
      const swap =
        i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]
          ? rows[i - 2]![j - 2]! + 1
          : Infinity;
      row.push(Math.min(above[j]! + 1, row[j - 1]! + 1, above[j - 1]! + Number(a[i - 1] !== b[j - 1]), swap));
    }
    rows.push(row);
  }
  return rows[a.length]![b.length]!;
}
