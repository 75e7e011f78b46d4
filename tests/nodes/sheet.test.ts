import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MAX_SHEET_BYTES, SheetError, readSheet } from '../../src/lib/nodes/sheet/index.js';
import { bytes, joined, text } from '../rig/data.js';

/** The node of tests/data/node-link.json. */
const ID = 'f4ce36001b7a0042';
const CODE = 'ATAD-12HE-AFZW-NR63-20Z5-NNQP-0YX2';
const LABEL = 'FD1:F4CE36001B7A0042:ATAD12HEAFZWNR6320Z5NNQP0YX2';
const setupCode = bytes('5694d08a2e53ffcae0c3103e5ad6f607');
const KEY = '00112233445566778899aabbccddeeff';

const CELLS = [
  ['id', 'code', 'name', 'radio.channel'],
  [ID, CODE, 'Kühl’raum €', '15'],
  ['02fd000000000021', '', 'valve', ''],
];
const NODES = [
  { nodeId: ID, setupCode, values: { name: 'Kühl’raum €', 'radio.channel': '15' } },
  { nodeId: '02fd000000000021', values: { name: 'valve' } },
];

const save = (delimiter = ',', newline = '\r\n', cell = (value: string) => value) =>
  CELLS.map((row) => row.map(cell).join(delimiter) + newline).join('');
const utf16 = (content: string) => Buffer.from(content, 'utf16le');
const windows1252 = (content: string) =>
  Buffer.from(content.replace('’', '\x92').replace('€', '\x80'), 'latin1');

function problemsOf(input: Uint8Array | string) {
  try {
    readSheet(input);
  } catch (error) {
    if (error instanceof SheetError) return error.problems;
    throw error;
  }
  return [];
}

const withCell = (key: string, cell: string) => `id\t${key}\n${ID}\t${cell}`;

describe('a sheet reads the same when it is saved', () => {
  test.each<[string, Uint8Array | string, number[]?]>([
    ['as UTF-8', text(save())],
    ['as UTF-8 with a mark', text(`\ufeff${save()}`)],
    ['as UTF-16 with tabs, Excel’s Unicode Text', utf16(`\ufeff${save('\t')}`)],
    ['as UTF-16 without a mark', utf16(save())],
    ['as big-endian UTF-16', utf16(`\ufeff${save()}`).swap16()],
    ['as Windows-1252 with semicolons', windows1252(save(';'))],
    ['with CR alone', save(',', '\r')],
    ['with CR CR LF', save(',', '\r\r\n')],
    ['with mixed line ends and a Ctrl-Z', `${save().replace('\r', '')}\x1a`],
    ['by pasting from a spreadsheet', save('\t', '\n').slice(0, -1)],
    ['with every cell quoted', save(';', '\n', (cell) => `"${cell}"`)],
    ['with a space before every quoted cell', save(',', '\n', (cell) => ` "${cell}"`)],
    ['with spaces around every cell', save(',', '\n', (cell) => ` ${cell}\u00a0`)],
    ['with every cell as ="..."', save(',', '\n', (cell) => `="${cell}"`)],
    ['with empty columns at the end', save(',', ',,\n')],
    ['with short rows', save().replace(/,\r\n$/, '')],
    ['with row numbers under no heading', save().replace(/^(?=.)/gm, (_, at) => (at ? '7,' : ','))],
    ['with a sep= line, which Excel does not count', `sep=|\r\n${save('|')}`],
    [
      'with headers in any case and spacing',
      save().replace(/.*/, ' Node ID ,Setup code,NAME, Radio. Channel'),
    ],
    ['under a title with other delimiters', `Barn 2, north, by id\n;;;\n${save(';')}`, [4, 5]],
    ['under a title of two lines in one cell', `"Barn 2\nnorth",,,\n${save()}`, [3, 4]],
    ['with empty rows', `\n${save(',', '\n,,,\n \n')}`, [5, 8]],
    ['with the header again', save().replace('\n02fd', '\nID,Code,Name,radio.channel\n02fd'), [2, 4]],
  ])('%s', (_, input, numbers = [2, 3]) => {
    expect(readSheet(input).rows).toEqual(NODES.map((node, i) => ({ row: numbers[i], ...node })));
  });
});

describe('a sheet', () => {
  test('names the columns of its settings as a spreadsheet does', () => {
    const keys = Array.from({ length: 26 }, (_, i) => `k${i}`);
    const { columns } = readSheet(`Name,id,code,${keys.join()}\nx,${ID}`);
    expect([columns[0], columns[1], columns.at(-1)]).toEqual([
      { key: 'name', letter: 'A' },
      { key: 'k0', letter: 'D' },
      { key: 'k25', letter: 'AC' },
    ]);
  });

  test('says that it guessed a code page, and only then', () => {
    expect(readSheet(windows1252(save())).notes).toEqual([expect.stringContaining('Windows-1252')]);
    expect(readSheet(text(save())).notes).toEqual([]);
  });

  test.each<[Uint8Array | string, RegExp]>([
    ['', /is empty/],
    ['name,code\nx,y', /No column is headed "id"/],
    ['id,name\n,\n', /no nodes under the header in row 1/],
    [bytes('504b0304 1400 0600'), /workbook.*Save the sheet as CSV/],
    [bytes('d0cf11e0a1b11ae1'), /\.xls\)/],
    [bytes('89504e470d0a1a0a0000'), /not text/],
    [joined([text(save()), bytes('e9')]), /UTF-8, but a character in line 4/],
    // A valve in Windows-1251, GBK and Shift JIS.
    ...['caebe0efe0ed', 'b7a7c3c5', '836f838b83758140'].map((name) => [
      joined([text(`id,name\n${ID},`), bytes(name)]),
      /line 2 is not Windows-1252 either. Save it as CSV UTF-8/,
    ]),
    [new Uint8Array(MAX_SHEET_BYTES + 1), /at most 4 MiB/],
    [`id\n${`${ID}\n`.repeat(10_001)}`, /at most 10,000 nodes/],
    [`id,Name, name\n${ID}`, /^Row 1, column C: "name" already heads column B/],
    [`id,__proto__\n${ID},x`, /^Row 1, column B: "__proto__" cannot be/],
    [`id,name\n${ID},valve, north`, /^Row 2, column C: This value has no heading/],
    [`id,name\n${ID},"valve\n02fd000000000021,fan`, /^Row 2, column B: A quotation mark/],
    [`id,name\n,valve`, /^Row 2, column A \(id\): The id is missing/],
    [`id\n${ID}\n\n0xF4CE-3600-1B7A-0042`, /^Row 4, column A \(id\): .*repeated.*row 2/],
    [`id,code\n02fd000000000021,${LABEL}`, /another node, f4ce36001b7a0042/],
  ])('is refused with the cause, case %#', (input, cause) => {
    expect(problemsOf(input).map(({ message }) => message)).toEqual([expect.stringMatching(cause)]);
  });

  test('gives all its problems at once, up to a hundred', () => {
    expect(problemsOf(`title\nid,radio.channel,heartbeat\n${ID},27,x\n42,15,1`)).toMatchObject([
      { row: 3, column: 'B' },
      { row: 3, column: 'C' },
      { row: 4, column: 'A' },
    ]);
    expect(problemsOf(`id\n${'x\n'.repeat(5000)}`).slice(99)).toMatchObject([
      { row: 101 },
      { message: expect.stringContaining('more problems') },
    ]);
  });

  test('never quotes a secret, whatever column it has slipped into', () => {
    for (const secret of [KEY.slice(1), `${KEY}x`, CODE.replace('2', '3')]) {
      const problems = problemsOf(
        `id,code,radio.key,radio.pan,heartbeat,thread.dataset\n${`${secret},`.repeat(7)}`,
      );
      expect(problems).toHaveLength(7);
      expect(JSON.stringify(problems)).not.toMatch(/2233|afzw/i);
    }
  });

  test('is read or refused, whatever is damaged in it', () => {
    const damage = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...text('",;\n\r0e=\'\0'), 0xff)), {
      maxLength: 6,
    });
    fc.assert(
      fc.property(damage, (changes) => {
        const file = text(save());
        for (const [at, byte] of changes) file[at % file.length] = byte;
        if (problemsOf(file).length > 0) return;
        for (const { nodeId } of readSheet(file).rows) expect(nodeId).toMatch(/^[\da-f]{16}$/);
      }),
    );
  });
});

describe('an id', () => {
  test.each([
    'F4:CE:36:00:1B:7A:00:42',
    'f4-ce-36-00-1b-7a-00-42',
    'f4ce–3600–1b7a–0042',
    '0XF4CE36001B7A0042',
    'f4ce 3600 1b7a 0042',
    `'${ID}`,
    `"=""${ID}"""`,
  ])('may be written %s', (cell) => {
    expect(readSheet(`id\n${cell}`).rows).toEqual([{ row: 2, nodeId: ID, values: {} }]);
  });

  test.each(['0012345678901230', '1234567890123456', '1234567890123e45'])(
    'may look like a number: %s',
    (cell) => {
      expect(readSheet(`id\n${cell}`).rows[0]!.nodeId).toBe(cell);
    },
  );

  test.each([
    ['1.23457E+15', /floating-point/],
    ['1,23457E+15', /floating-point/],
    ['1.23456789012e+15', /floating-point/],
    ['1234567890123456.0', /floating-point/],
    ['12345678901234.00', /floating-point/],
    ['1,234,567,890,123,450', /floating-point/],
    ['12345678901234', /not 14.*leading zeros/],
    ['1234567890123450', /keeps 15 digits.*0x1234567890123450/],
    ['f4ce36001b7a004', /16 hex digits, not 15$/],
    ['f4ce36001b7aOO42', /in hex/],
  ])('is refused as %s', (cell, cause) => {
    expect(problemsOf(`name;id\nx;${cell}`)).toEqual([
      { row: 2, column: 'B', message: expect.stringMatching(cause) },
    ]);
  });

  test('may end in 0 where its neighbours show that no digit was lost', () => {
    expect(problemsOf('id\n1234567890123449\n1234567890123450')).toEqual([]);
  });

  test.each([`${ID},${LABEL}`, `,${LABEL}`, `${LABEL},`])(
    'and its code may come from a scanned label: %s',
    (row) => {
      expect(readSheet(`id,code\n${row}`).rows).toEqual([{ row: 2, nodeId: ID, setupCode, values: {} }]);
    },
  );
});

describe('a value', () => {
  test.each([
    ['radio.channel', '15.0', '15'],
    ['radio.channel', '15,00', '15'],
    ['radio.channel', '2.6e+01', '26'],
    ['radio.channel', '１５', '15'],
    ['radio.pan', '0xFD01', '64769'],
    ['radio.pan', 'fd01', '64769'],
    ['radio.pan', '64769', '64769'],
    ['commune.id', '0x42', '66'],
    ['heartbeat', '0', '0'],
    ['heartbeat', '30 s', '30'],
    ['radio.key', KEY.toUpperCase().replace(/..(?!$)/g, '$&:'), KEY],
    ['thread.dataset', `0003 00000F 0510 ${KEY}`, `000300000f0510${KEY}`],
    ['name', '007', '007'],
    ['name', "'t Hoekje", "'t Hoekje"],
    ['name', "'-18 freezer", '-18 freezer'],
    ['name', '"3"" valve, north"', '3" valve, north'],
  ])('of %s written %s is %s', (key, cell, value) => {
    expect(readSheet(withCell(key, cell)).rows[0]!.values).toEqual({ [key]: value });
  });

  test.each([
    ['radio.channel', '27', /11 to 26, not 27/],
    ['radio.channel', '15.5', /whole number/],
    ['heartbeat', '1.000', /nothing between its digits/],
    ['heartbeat', '1.23E+05', /whole number/],
    ['commune.id', '0', /1 to 65534/],
    ['radio.pan', 'ffff', /0x0000 to 0xfffe/],
    ['radio.pan', '0123', /hex or decimal/],
    ['radio.pan', '1.00E+02', /floating-point/],
    ['radio.key', KEY.slice(2), /32 hex digits, not 30/],
    ['radio.key', '1.12233E+31', /floating-point/],
    ['thread.dataset', `0510${KEY.slice(2)}`, /TLV/],
    ['code', CODE.replace('X2', 'X3'), /typo/],
    ['name', '#REF!', /spreadsheet's error/],
    ['name', '"two\nlines"', /line break/],
  ])('of %s written %s is refused', (key, cell, cause) => {
    expect(problemsOf(withCell(key, cell))).toEqual([
      { row: 2, column: 'B', message: expect.stringMatching(cause) },
    ]);
  });

  test('of digits alone is a decimal PAN, with a note, unless the column has bare hex too', () => {
    expect(readSheet(withCell('radio.pan', '1234'))).toMatchObject({
      rows: [{ values: { 'radio.pan': '1234' } }],
      notes: [expect.stringMatching(/decimal.*0x04d2.*write 0x1234/)],
    });
    expect(problemsOf(`${withCell('radio.pan', '1234')}\n02fd000000000021\tfd01`)).toMatchObject([
      { row: 2, column: 'B' },
    ]);
  });
});
