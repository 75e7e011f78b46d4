/** Text from the air, a file or a node stays text on the command line and in every CSV. The page is tested in a browser. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Papa from 'papaparse';
import { afterAll, describe, expect, test } from 'vitest';
import { FIELD_TABLE } from '../../src/lib/analysis/views/fields.js';
import { capture as files, nodeLink, resp } from '../../src/lib/codecs/index.js';
import { logAsCsv } from '../../src/lib/nodes/log-export.js';
import { reportOf } from '../../src/lib/nodes/provision/report.js';
import { exportFrames } from '../../src/worker/capture/frame-export.js';
import { readCapture } from '../rig/captures.js';
import { runCli } from '../rig/cli.js';
import { bytes, joined, text } from '../rig/data.js';
import { NODE_ID } from '../rig/link.js';
import { D, J } from '../rig/lumberjack.js';
import { wire } from '../rig/redwire.js';

/** It clears the screen, rings, starts a line and a column, and turns what follows around. */
const ACTIVE = 'a\x1b[2J\x9b\x07\r\n\t\u202e\u2028z';
const ESCAPED = 'a\\u001b[2J\\u009b\\u0007\\u000d\\u000a\\u0009\\u202e\\u2028z';
const CONTROLS = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/u;

/** A frame of each protocol that carries text, with the text as its device's name and its comment too. */
function captureWith(words: string) {
  const string = joined([Uint8Array.of(0x78, text(words).length), text(words)]);
  const context = {
    nodeId: NODE_ID,
    nodeKey: new Uint8Array(32),
    paired: true,
    model: words,
    firmware: words,
    setupCode: bytes(''),
  };
  const frames: [string, Uint8Array][] = [
    ['cbor', string],
    ['cbor', joined([bytes('a2'), string, bytes('01'), string, bytes('02')])],
    ['st', nodeLink.encodeMessage({ kind: 'context', context })],
    ['redwire', wire(3, 1, words)],
    ['lumberjack', J(1, JSON.stringify({ words }))],
    ['lumberjack', D(2, words, words)],
    ['resp', resp.encodeFrame(resp.createCommand([words]))],
    ['resp', text(`-${words.replace(/[\r\n]/g, '')}\r\n`)],
    [words, text(words)],
  ];
  const source = { linkType: files.LINK_TYPE.exportedPdu, name: words };
  const records = frames
    .map(([protocol, frame]) => files.encodeExportedPdu(protocol, frame))
    .map((bytes) => ({
      source,
      seconds: 0,
      nanoseconds: 0,
      bytes,
      originalLength: bytes.length,
      comment: words,
    }));
  return joined([...files.encodePcapng(records)]);
}

describe('the command line', () => {
  const folder = mkdtempSync(join(tmpdir(), 'framedeck-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const saved = (name: string, content: Uint8Array | string) => (
    writeFileSync(join(folder, name), content),
    join(folder, name)
  );
  const framedeck = (...args: string[]) => runCli(args);
  const cut = saved(ACTIVE, joined([captureWith(ACTIVE), bytes('06')]));

  test.each([
    ['rows', [], 1],
    ['JSON', ['--json'], 1],
    ['fields', [...FIELD_TABLE.keys()].flatMap((name) => ['-e', name]), FIELD_TABLE.size],
  ])('prints %s, and the file’s name in an error, with no control character', (_, options, columns) => {
    const { stdout, stderr } = framedeck('decode', cut, ...options);
    const lines = stdout.split('\n').slice(0, -1);
    expect(lines.map((line) => line.split('\t').length)).toEqual(Array(9).fill(columns));
    for (const line of lines) expect(line).toMatch(/a\\u001b\[2J\\u009b/);
    expect(lines.join('').replaceAll('\t', '')).not.toMatch(CONTROLS);
    expect(stderr).toContain(ESCAPED);
    expect(stderr.trimEnd()).not.toMatch(CONTROLS);
  });

  test.each([
    ['a cell', ['plan', saved('cell.csv', `id,name\n${NODE_ID},a\u202e\u2028z`)], 'a\\u202e\\u2028z'],
    ['a heading', ['plan', saved('heading.csv', `id,a\x1b\u202ez\n${NODE_ID},x`)], 'a\\u001b\\u202ez'],
    ['a filter', ['decode', cut, '-Y', ACTIVE], '\\u001b[2J'],
  ])('quotes %s in escapes', (_, args, quoted) => {
    const { stdout, stderr } = framedeck(...args);
    expect(stdout + stderr).toContain(quoted);
    expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(CONTROLS);
  });
});

describe.each<[string, (words: string) => Blob | Promise<Blob>]>([
  ['frames', async (words) => exportFrames(await readCapture(captureWith(words)), Array(9).keys(), 'csv')],
  [
    'the log',
    (words) =>
      logAsCsv([
        {
          timeMs: 0,
          nodeId: NODE_ID,
          nodeName: words,
          operator: words,
          action: words,
          outcome: 'done',
          detail: words,
        },
      ]),
  ],
  [
    'a run',
    (words) =>
      reportOf([
        {
          row: 1,
          nodeId: NODE_ID,
          name: words,
          state: 'failed',
          reason: words,
          via: words,
          readBack: [[words, words]],
        },
      ]),
  ],
])('the CSV of %s', (_, write) => {
  test('has no control character', async () => {
    const csv = await (await write(ACTIVE)).text();
    expect(csv).toContain(ESCAPED);
    expect(csv.replaceAll('\r\n', '')).not.toMatch(CONTROLS);
  });

  test.each([
    '=1+1',
    ' +1+1',
    '-1+1',
    '@SUM(1)',
    '＝1+1',
    'a",=1+1',
    'a;=1+1;',
    'a;"=1+1',
    'a\t=1+1',
    'a\n=1+1',
  ])('has no formula from %j, whichever separator the spreadsheet expects', async (words) => {
    const csv = await (await write(words)).text();
    expect(csv).toMatch(/1\+1|SUM/);
    // Expecting another separator, a spreadsheet meets the quotation marks in mid-cell, where they guard nothing.
    const cells = [...Papa.parse<string[]>(csv, { delimiter: ',' }).data.flat(), ...csv.split(/[;\t\r\n]/)];
    expect(cells.filter((cell) => /^[\s"]*[=+\-@＝]/.test(cell))).toEqual([]);
  });
});
