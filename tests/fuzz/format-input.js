/** An input as it is written in a test, or if it is long, the name of a file that has it. */
import { mkdtempSync, writeFileSync } from 'node:fs';
import { isUtf8 } from 'node:buffer';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export function formatInput(input, asText) {
  const parts = input.map((part) =>
    asText && isUtf8(part)
      ? `text(${JSON.stringify(Buffer.from(part).toString()).replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)})`
      : `bytes('${Buffer.from(part).toString('hex')}')`,
  );
  const code = `[${parts.join(', ')}]`;
  if (code.length <= 2000) return code;
  const file = join(mkdtempSync(join(tmpdir(), 'framedeck-fuzz-')), 'input.js');
  writeFileSync(file, code);
  return `${code.slice(0, 200)}…, whole in ${file}`;
}
