import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { FIELD_TABLE } from '../../src/lib/analysis/views/fields.js';
import { complete } from '../../src/lib/analysis/filter/completion.js';
import { FilterError } from '../../src/lib/analysis/filter/error.js';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import { tokenize } from '../../src/lib/analysis/filter/lexer.js';
import { readLiteral } from '../../src/lib/analysis/filter/literals.js';
import { RELATION } from '../../src/lib/analysis/filter/relations.js';
import { captureOf } from '../../src/lib/analysis/store/records.js';
import type { TreeNode } from '../../src/lib/analysis/views/tree.js';
import { detailOf } from '../../src/lib/analysis/views/views.js';
import { field } from '../../src/lib/codecs/core/field.js';
import { capture as files } from '../../src/lib/codecs/index.js';
import { joinedFilter } from '../../src/lib/ui/capture/joined-filter.js';
import { bytes, dataPath } from '../rig/data.js';

const FRAMES = captureOf({
  protocol: 'wpan',
  frames: [
    '4188 08 3412 ffff 0100 612262', // 1: data from 0x0001 to all, a"b
    '0200 08', // 2: an ack
    '0080 10 3412 0200 ffcf 00 02 0500 0600', // 3: a beacon with two pending addresses
    '41c8 11 3412 0000 0807060504030201', // 4: data from an extended address
  ].map(bytes),
});

const numbers = (text: string) => [1, 2, 3, 4].filter((n) => new Filter(text).matches(FRAMES, n - 1));

test.each<[string, number[]]>([
  ['wpan.src16', [1, 3]],
  ['wpan.seq_no == 010 && wpan.seq_no eq 0x8 && wpan.seq_no == 0b1000', [1, 2]],
  ['wpan.src16 != 1', [3]],
  ['!(wpan.src16 == 1)', [2, 3, 4]],
  ['wpan.pending16 == 5', [3]],
  ['wpan.pending16 != 5', []],
  ['wpan.pending16 ~= 5', [3]],
  ['wpan.pending16 === 5', []],
  ['all wpan.pending16 > 5', []],
  ['all wpan.pending16 in {5..6}', [3]],
  ['wpan.seq_no in {1 8, 17..20}', [1, 2, 4]],
  ['wpan.src16 not in {1}', [2, 3, 4]],
  ['frame.number == 1 or frame.number == 2 and wpan.src64', [1]],
  ['not wpan.src16 and wpan.dst16', [4]],
  ['wpan.frame_type in {"ack", Beacon}', [2, 3]],
  ['wpan.pan_id_compression == true', [1, 4]],
  ['wpan.src64 == 01-02-03-04-05-06-07-08', [4]],
  ['frame contains "a\\"\\x62"', [1]],
  ['frame[-1] == 08 or frame[0,2-3] == 00:10:34', [2, 3]],
  ['(wpan.fcf & 0xc000) == 0x8000', [1, 3]],
  ['wpan.src16 < wpan.dst16', [1]],
])('%s selects frames %j', (text, expected) => expect(numbers(text)).toEqual(expected));

test('times compare to the nanosecond, which a double cannot', () => {
  const capture = new DissectionPass();
  for (const nanoseconds of [1, 2]) {
    capture.append({
      source: { linkType: 230 },
      seconds: 1.7e9,
      nanoseconds,
      bytes: bytes('020001'),
      originalLength: 3,
    });
  }
  const filter = new Filter('frame.time_epoch > 1700000000.000000001');
  expect([0, 1].map((index) => filter.matches(capture, index))).toEqual([false, true]);
});

test.each([
  ['fe80::/10', '==', true],
  ['fe80::/16', '==', false],
  ['febf::1', '==', true],
  ['febf::', '==', false],
  ['fe80::/10', '>', false],
  ['fe80::/16', '>', true],
])('the address febf::1 against %s with %s is %s', (text, relation, expected) => {
  const literal = readLiteral(tokenize(text)[0], 'ipv6', field('address', 'Address', 'ipv6'));
  expect(RELATION[relation].holds(bytes('febf0000 00000000 00000000 00000001'), literal)).toBe(expected);
});

describe('a text that is no filter', () => {
  // The place is between ⟦ and ⟧.
  test.each([
    ['wpan.src16 ⟦=⟧ 1', 'BadSyntax', 'Use =='],
    ['frame contains ⟦“⟧a”', 'BadSyntax', 'curly quote'],
    ['frame contains ⟦"⟧a', 'BadSyntax', 'never closed'],
    ['wpan and ⟦(⟧wpan.cmd', 'BadSyntax', 'never closed'],
    ['wpan.src16 == ⟦⟧', 'BadSyntax', 'Expected a value'],
    ['wpan.cmd in {⟦}⟧', 'BadSyntax', 'Expected a value'],
    ['wpan ⟦\u200b⟧', 'BadSyntax', 'U+200B'],
    ['frame⟦[2:0]⟧', 'BadSyntax', 'A slice is'],
    ['wpan and ⟦wpan.scr16⟧', 'UnknownField', 'Did you mean wpan.src16?'],
    ['⟦constructor⟧', 'UnknownField', 'no field'],
    ['wpan.dst_pan == ⟦abcd⟧', 'BadValue', 'Hex starts with 0x'],
    ['wpan.dst_pan == ⟦0x12345⟧', 'BadValue', '0 to 0xffff'],
    ['wpan.seq_no == ⟦08⟧', 'BadValue', 'takes a number'],
    ['wpan.frame_type == ⟦"Bacon"⟧', 'BadValue', '"Beacon"'],
    ['frame contains ⟦4188⟧', 'BadValue', '41:88'],
    ['frame contains "a⟦\\q⟧"', 'BadValue', 'no escape'],
    ['wpan.src16 ⟦contains⟧ 01', 'WrongType', 'neither bytes nor text'],
    ['wpan.src16 == ⟦wpan.src64⟧', 'WrongType', 'cannot be compared'],
    ['frame ⟦matches⟧ "a"', 'Unsupported', 'Try "contains"'],
    ['⟦len⟧(frame) > 3', 'Unsupported', 'Functions'],
    [`${'('.repeat(64)}⟦(⟧wpan`, 'TooLong', '64 deep'],
  ])('%s is refused at its place', (marked, code, words) => {
    expect(Filter.read(marked.replace(/[⟦⟧]/g, ''))).toMatchObject({
      code,
      message: expect.stringContaining(words),
      start: marked.indexOf('⟦'),
      end: marked.indexOf('⟧') - 1,
    });
  });

  test('may be too long, but a long chain is sound', () => {
    expect(numbers(`${'zep||'.repeat(1990)}wpan.src64`)).toEqual([4]);
    expect(Filter.read(`${'zep||'.repeat(2000)}wpan`)).toMatchObject({ code: 'TooLong', start: 10_000 });
  });

  test('gives nothing but a FilterError with a place inside it', () => {
    const pieces =
      String.raw`( ) { } , .. ! and or not in any == != < contains & [0] [1:] [-1-2] [ " "a" "\x" '\0' 'ab' \
      1 -1 09 1. 1e999 0x 0xff 1.5 41:88 :1 fe80::/10 ::/999 00:00:00:00:00:00:00:01 true - __proto__ frame`.split(
        /\s+/,
      );
    const [name, piece] = [fc.constantFrom(...FIELD_TABLE.keys()), fc.constantFrom(...pieces)];
    const soup = fc.array(fc.oneof(name, piece, piece, fc.string({ unit: 'binary', maxLength: 3 })));
    const nearlySound = fc.tuple(
      name,
      fc.constantFrom('==', '>', '&', 'contains', '[0] ==', '[1:] &'),
      fc.oneof(piece, name),
    );
    const anyText = fc
      .tuple(fc.oneof(soup, nearlySound), fc.constantFrom('', ' ', ' '))
      .map(([parts, gap]) => parts.join(gap));
    fc.assert(
      fc.property(anyText, fc.nat(), (text, caret) => {
        complete(text, caret % (text.length + 1));
        const filter = Filter.read(text);
        if (filter instanceof FilterError) {
          return 0 <= filter.start && filter.start <= filter.end && filter.end <= text.length;
        }
        filter?.matches(FRAMES, caret % FRAMES.length);
      }),
      { seed: 15154, numRuns: 5000 },
    );
  });
});

test('the filter of every line of a tree selects that frame', () => {
  const capture = new DissectionPass();
  for (const record of files.decodeFile(readFileSync(dataPath('openthread-sim.pcap'))).records) {
    capture.append(record);
  }
  const comment = 'a "b" \\ \n\u202e é';
  const long = bytes('4188 08 3412 ffff 0100'.padEnd(1222, '7'));
  capture.append({
    source: { linkType: 230 },
    seconds: 0,
    nanoseconds: 5,
    bytes: long,
    originalLength: long.length,
    comment,
  });
  const tap = files.encodeTap(bytes('020001'), 'none', { rssiDbm: -60.3 });
  capture.append({
    source: { linkType: 283 },
    seconds: 0,
    nanoseconds: 5,
    bytes: tap,
    originalLength: tap.length,
  });
  const terms = (nodes: TreeNode[]): string[] =>
    nodes.flatMap(({ filter, children }) => [filter, ...terms(children)]);
  for (let index = 0; index < capture.length; index++) {
    expect(
      terms(detailOf(capture, index).tree).filter((term) => !new Filter(term).matches(capture, index)),
    ).toEqual([]);
  }
  expect(terms(detailOf(FRAMES, 0).tree)).toContain('wpan.dst_pan == 0x1234');
});

test('a test that is added applies to the whole of the filter before it', () => {
  expect(numbers(joinedFilter('wpan.src16 or wpan.src64', 'and not', 'wpan.seq_no == 8'))).toEqual([3, 4]);
});

describe('completion', () => {
  // The caret is at the bar.
  const completed = (marked: string) => {
    const text = marked.replace('|', '');
    const { start, end, choices } = complete(text, marked.indexOf('|'));
    return choices.map((choice) => text.slice(0, start) + choice.text + text.slice(end));
  };

  test.each([
    ['not (wpan.seq_|', 'not (wpan.seq_no'],
    ['wpan.dst_p|xx == 1', 'wpan.dst_pan == 1'],
    ['wpan.src16 |', 'wpan.src16 =='],
    ['frame c|', 'frame contains'],
    ['wpan.frame_type == "be|', 'wpan.frame_type == "Beacon"'],
    ['wpan.frame_type in {"Data", ac|}', 'wpan.frame_type in {"Data", "Ack"}'],
    ['wpan.security == t|', 'wpan.security == true'],
    ['wpan.cmd == 4 o|', 'wpan.cmd == 4 or'],
  ])('of %s is first %s', (marked, first) => expect(completed(marked)[0]).toBe(first));

  test('offers nothing inside a string or a number', () => {
    expect([...completed('frame contains "and wpan.|'), ...completed('wpan.version == 2|')]).toEqual([]);
  });
});
