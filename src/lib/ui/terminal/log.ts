import type { LogItem, Origin } from '../../../worker/api.js';
import { printable } from '../../codecs/core/text.js';
import { clock } from './clock.js';
import { type LogStyle, transcriptLines, hexLines, textLines } from './log-lines.js';
import { FRAMING_NAMES, MODE_NAMES, PAYLOAD_NAMES } from './names.js';
import { isSamePort } from './origin.js';

/** All that is kept as plain text, which does nothing to a terminal that it is printed in. `cut` if older items are gone. */
export function logOf({ items, cut }: { items: readonly LogItem[]; cut: boolean }, style: LogStyle): string {
  const sections = sectionsOf(items);
  const lines = sections.flatMap(({ title, items }) => {
    const isPlain = items[0]!.origin.mode === 'plain';
    const body = (style.hex ? hexLines : isPlain ? textLines : transcriptLines)(items, style);
    return isPlain && sections.length === 1 ? body : [`--- ${title} ---`, ...body];
  });
  const notice =
    cut && items[0]
      ? [`[This log is cut: there was no room for what came before ${clock(items[0].timeMs)}.]`]
      : [];
  return [...notice, ...lines].map((line) => `${line.replace(/[^\t]+/g, printable)}\n`).join('');
}

/** A new one starts with each change of port or mode. */
function sectionsOf(items: readonly LogItem[]): { title: string; items: LogItem[] }[] {
  const sections: { title: string; items: LogItem[] }[] = [];
  for (const item of items) {
    const title = titleOf(item.origin);
    const last = sections.at(-1);
    if (last?.title !== title || !isSamePort(item.origin, last.items[0]!.origin)) {
      sections.push({ title, items: [] });
    }
    sections.at(-1)!.items.push(item);
  }
  return sections;
}

function titleOf({ port, mode, framing, payload }: Origin): string {
  const details = mode === 'framed' ? ` (${FRAMING_NAMES[framing]}, ${PAYLOAD_NAMES[payload]})` : '';
  return `${port}: ${MODE_NAMES[mode]}${details}`;
}
