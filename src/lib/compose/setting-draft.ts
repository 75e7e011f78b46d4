/** The form for a node's settings: from what is typed to the changes that it comes to. */
import { equalBytes } from '../codecs/core/bytes.js';
import { count, encodeText, printable, strictText } from '../codecs/core/text.js';
import { nodeLink, parseHex } from '../codecs/index.js';
import { describeChange, faultOf, formatInteger, formatValue } from '../codecs/node-link/settings.js';
import { Form, inputError, parseNumber } from './input.js';

const { TYPE } = nodeLink;

export interface PlannedChange extends nodeLink.Change {
  setting: nodeLink.Setting;
  /** "15 → 20" */
  words: string;
}

/** What a field holds before it is edited. A switch or a choice holds its index, a secret nothing, and a text no raw control character. */
export function textOf(setting: nodeLink.Setting, value: Uint8Array): string {
  if (nodeLink.hasFlag(setting, 'secret')) return '';
  const indexed =
    nodeLink.isWritable(setting) && (setting.type === TYPE.bool || setting.type === TYPE.choice);
  return indexed ? String(value[0] ?? '') : printable(formatValue(setting, value));
}

/** The characters of a text that its field shows as escapes, by their escape. */
export function escapesIn(setting: nodeLink.Setting, value: Uint8Array): Map<string, string> {
  const text =
    setting.type === TYPE.text && !nodeLink.hasFlag(setting, 'secret') ? (strictText(value) ?? '') : '';
  return new Map(
    [...text].map((char) => [printable(char), char] as const).filter(([shown, char]) => shown !== char),
  );
}

/** What a field takes, in a few words. */
export function rangeOf(setting: nodeLink.Setting): string | undefined {
  const { type, min, max, extra } = setting;
  const size = `${min === max ? '' : min === 0 ? 'Up to ' : `${min} to `}${count(Math.min(max, nodeLink.MAX_VALUE_BYTES), 'byte')}`;
  return {
    [TYPE.integer]: `${formatInteger(setting, min)} to ${formatInteger(setting, max)} ${extra}`.trim(),
    [TYPE.text]: size,
    [TYPE.bytes]: `${size}, in hex`,
  }[type];
}

/** An escape that the field showed goes back as its character. Any other backslash is only text. */
function parseValue(setting: nodeLink.Setting, text: string, old: Uint8Array): Uint8Array {
  const { type, min, max, extra } = setting;
  let value: Uint8Array;
  const escapes = escapesIn(setting, old);
  if (type === TYPE.text) {
    value = encodeText(text.replace(/\\u[\da-f]{4}/g, (shown) => escapes.get(shown) ?? shown));
  } else if (type === TYPE.bytes) value = parseHex(text);
  else if (type !== TYPE.integer) value = Uint8Array.of(parseNumber(text, 0, 255));
  else {
    value = nodeLink.encodeInteger(
      parseNumber(
        extra && text.trimEnd().endsWith(extra) ? text.trimEnd().slice(0, -extra.length) : text,
        min,
        max,
      ),
    );
  }
  const fault = faultOf(setting, value);
  if (fault) throw inputError(fault);
  return value;
}

/** `edits` holds the text of the fields that were touched, by key. The errors are by the place of their setting. */
export function planChanges(
  { settings, values }: { settings: nodeLink.Setting[]; values: Uint8Array[] },
  edits: ReadonlyMap<string, string>,
): { changes: PlannedChange[]; errors: Form['errors'] } {
  const form = new Form();
  const changes = settings.flatMap((setting, i) => {
    const [text, old] = [edits.get(setting.key), values[i]!];
    if (text === undefined || text === textOf(setting, old)) return [];
    const value = form.read(String(i), () => parseValue(setting, text, old));
    if (!value || (!nodeLink.hasFlag(setting, 'secret') && equalBytes(value, old))) return [];
    return [{ key: setting.key, value, setting, words: describeChange(setting, old, value) }];
  });
  return { changes, errors: form.errors };
}
