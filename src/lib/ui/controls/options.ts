/** Options for a choice, from a table of labels. */
export function optionsOf<Key extends string>(labels: Readonly<Record<Key, string>>): [Key, string][] {
  return Object.entries(labels) as [Key, string][];
}
