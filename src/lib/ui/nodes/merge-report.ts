import { count } from '../../codecs/core/text.js';

export function mergeReport({ added, conflicts }: { added: number; conflicts: string[] }): string {
  const kept = `Known here under another key, and left as they were: ${conflicts.slice(0, 10).join(', ')}${conflicts.length > 10 ? ' and more' : ''}. To take the file’s, forget them first.`;
  return `${count(added, 'node')} added.${conflicts.length > 0 ? ` ${kept}` : ''}`;
}
