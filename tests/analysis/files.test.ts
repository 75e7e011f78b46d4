import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { toPcapng } from '../../src/lib/analysis/views/save.js';
import { rowOf } from '../../src/lib/analysis/views/views.js';
import { capture as files } from '../../src/lib/codecs/index.js';
import { THREAD_CAPTURE, column, columns, pcapOf, publicCapture, readCapture } from '../rig/captures.js';
import { bytes, decodeAll, joined, text } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';
import { tshark } from '../rig/tshark.js';

const WITH_FCS = files
  .decodeFile(new Uint8Array(readFileSync(THREAD_CAPTURE)))
  .records.map((record) => record.bytes);
const bare = (frame: Uint8Array) => frame.subarray(0, -2);
const withStatus = (frame: Uint8Array) => joined([bare(frame), bytes('bcea')]);
const counted = (frame: Uint8Array) => joined([Uint8Array.of(frame.length), frame]);

describe('the layout of frames', () => {
  test.each([
    ['cc24xx', false, 195, withStatus],
    ['fcs16', true, 195, counted],
    ['cc24xx', true, 195, (frame: Uint8Array) => counted(withStatus(frame))],
    ['none', true, 195, (frame: Uint8Array) => bare(counted(frame))],
    ['fcs16', true, 230, (frame: Uint8Array) => bare(counted(frame))],
  ])(
    'is guessed as footer %s, length byte %s in link type %i',
    async (footer, lengthByte, linkType, reshape) => {
      const capture = await readCapture(pcapOf(WITH_FCS.map(reshape), linkType));
      expect(capture).toMatchObject({
        layout: { footer, lengthByte },
        layoutFrom: 'guess',
        errors: 0,
        length: 293,
      });
    },
  );

  test('is not guessed for a usual file, for acks alone, or from one wrong FCS', async () => {
    for (const file of [
      THREAD_CAPTURE,
      pcapOf(Array(9).fill(bytes('020001'))),
      pcapOf([withStatus(WITH_FCS[0])], 195),
    ]) {
      expect((await readCapture(file)).layoutFrom).toBe('default');
    }
  });
});

describe('a Daintree file', () => {
  const LINES = [
    '#Format=4',
    '# SNA v3',
    '1 1242936674.03 5 02006affff 200 1 -61 25 1 0 1 32767',
    '',
    '2 1242936675.000001 5 02006bffff',
  ];
  const crlf = `${LINES.join('\r\n')}\r\n`;

  test.each([
    ['CR LF', text(crlf)],
    ['CR, tabs, capitals and no last line break', text(LINES.join('\r').replaceAll(' ', '\t').toUpperCase())],
    ['a byte-order mark', text(`\ufeff${crlf}`)],
    ['UTF-16', new Uint8Array(Buffer.from(`\ufeff${crlf}`, 'utf16le'))],
  ])('is read with %s, in any pieces', async (_, file) => {
    const capture = await readCapture(file);
    expect(columns(capture, 'frame.time_epoch', 'wpan.seq_no')).toEqual([
      ['1242936674.030000000', '106'],
      ['1242936675.000001000', '107'],
    ]);
    expect(rowOf(await readCapture(joined([...toPcapng(capture)])), 0)).toMatchObject({
      channel: 25,
      rssiDbm: -61,
    });
    expect(decodeAll(new files.FileDecoder(), file, [1])).toEqual(files.decodeFile(file).records);
  });

  test('names a damaged line, and keeps the others', async () => {
    const capture = await readCapture(text(crlf.replace('5 02006a', '6 02006a')));
    expect([capture.length, capture.fileProblems[0].message]).toEqual([1, 'Line 3 says 6 bytes, and has 5']);
  });
});

test('a TI file keeps the records around a damaged one, and before a cut one', async () => {
  const record = (length: string) =>
    bytes(`03 01000000 0048e80100000000 0600 ${length} 02006a bcea`.replaceAll(' ', '').padEnd(302, '0'));
  const capture = await readCapture(
    joined([record('05'), record('09'), record('05'), record('05').subarray(0, 99)]),
  );
  expect(columns(capture, 'frame.time_epoch', 'wpan.rssi')).toEqual(Array(2).fill(['1.000000000', '-68']));
  expect(capture.fileProblems.map(({ code }) => code)).toEqual(['BadRecord', 'Truncated']);
});

describeWith(['tshark', '../shared'], 'files that tshark reads only when they are converted by hand', () => {
  const FIELDS = [
    'wpan.frame_type',
    'wpan.seq_no',
    'wpan.dst16',
    'wpan.src16',
    'wpan.dst64',
    'wpan.cmd',
    'wpan.aux_sec.frame_counter',
    'zbee_nwk.src',
    'zbee_nwk.seqno',
  ];

  test('a length byte and no FCS', async () => {
    const path = publicCapture('association-length-prefixed.pcap.gz');
    const frames = files
      .decodeFile(new Uint8Array(gunzipSync(readFileSync(path))))
      .records.map((record) => record.bytes.subarray(1));
    expect(columns(await readCapture(path), ...FIELDS)).toEqual(tshark(pcapOf(frames), FIELDS));
  });

  test('TI’s .psd', async () => {
    const file = new Uint8Array(readFileSync(publicCapture('ti-154stack-secured.psd')));
    const frames = Array.from({ length: file.length / 151 }, (_, i) =>
      file.subarray(151 * i + 16, 151 * i + 16 + file[151 * i + 15]),
    );
    const capture = await readCapture(file);
    const errors = column(capture, 'frame.error');
    const sound = (rows: string[][]) => rows.filter((_, index) => !errors[index]);
    const theirs = tshark(pcapOf(frames, 195), FIELDS, ['-o', 'wpan.fcs_format:TI CC24xx metadata']);
    expect(sound(columns(capture, ...FIELDS))).toEqual(sound(theirs));
    expect(sound(theirs).length).toBeGreaterThan(6000);
  });
});
