import { expect, test } from 'vitest';
import { parseEventLines, readEventLines } from '../../src/lib/compose/event-lines.js';
import { text } from '../rig/data.js';

const LINES = ['{"id":18446744073709551615}', '{"city": "Zürich\u2028"}'];

test.each([
  ['UTF-8', Buffer.from(LINES.join('\n'))],
  ['a mark, CRLF and blank lines', Buffer.from(`\ufeff${LINES.join(' \r\n\r\n')}\r\n`)],
  ['UTF-16', Buffer.from(`\ufeff${LINES.join('\r')}`, 'utf16le')],
])('a file in %s gives its lines as they are written', async (_, content) => {
  expect(await readEventLines(new Blob([content]))).toEqual(LINES.map(text));
});

test('what cannot be sent is refused with its cause', async () => {
  expect(() => parseEventLines('{}\r\n\r\n{a:1}')).toThrow('Line 3 ({a:1}) is not JSON: character 2');
  expect(() => parseEventLines(' \n')).toThrow('There is no event');
  expect(parseEventLines('1\n'.repeat(10_000))).toHaveLength(10_000);
  expect(() => parseEventLines('1\n'.repeat(10_001))).toThrow('limited to 10,000 events');
  await expect(readEventLines(new Blob([Buffer.from('"ü"', 'latin1')]))).rejects.toThrow('UTF-8');
  await expect(readEventLines({ size: (16 << 20) + 1 } as Blob)).rejects.toThrow('limited to 16 MiB');
});
