import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { runCli } from '../rig/cli.js';
import { dataPath, vectors } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';
import { THREAD_CAPTURE, THREAD_KEY } from '../rig/captures.js';
import { ROOT } from '../rig/programs.js';
import { tshark } from '../rig/tshark.js';

const PCAP = dataPath('openthread-sim.pcap');

function framedeck(args: string[], input?: Uint8Array) {
  const { status, stdout, stderr } = runCli(args, input);
  return { status, lines: stdout.split('\n').slice(0, -1), stderr };
}

describeWith(['tshark'], 'decode -e', () => {
  test('prints what tshark prints', () => {
    const fields = [
      'frame.number',
      'frame.time_epoch',
      'wpan.frame_type',
      'wpan.seq_no',
      'wpan.dst64',
      'wpan.security',
      'wpan.mic',
    ];
    const { status, lines } = framedeck(['decode', PCAP, ...fields.flatMap((name) => ['-e', name])]);
    expect([status, lines]).toEqual([0, tshark(PCAP, fields).map((values) => values.join('\t'))]);
  });
});

describe('decode FILE', () => {
  test('decrypts with --key, expands with --context, and never repeats a bad key', () => {
    const options = [
      '--context',
      '0=fdde:ad00:beef::/64',
      '-Y',
      'frame.number == 16',
      '-e',
      'ipv6.src',
      '-e',
      'udp.dstport',
    ];
    const withKey = (key: string) => framedeck(['decode', THREAD_CAPTURE, '--key', key, ...options]);
    expect(withKey(THREAD_KEY).lines).toEqual(['fdde:ad00:beef::ff:fe00:5c01\t61631']);
    expect(JSON.stringify(withKey('ffeeddccbbaa99887766554433221100'))).toContain(
      'fits with its bytes in reverse order',
    );
    const refused = withKey(`${THREAD_KEY}0`);
    expect([
      refused.status,
      /BadKey/.test(JSON.stringify(refused)),
      /aabb/.test(JSON.stringify(refused)),
    ]).toEqual([1, true, false]);
  });

  test('prints a line per frame, from standard input too', () => {
    const { status, lines } = framedeck(['decode', '-'], gzipSync(readFileSync(PCAP)));
    expect([status, lines.length]).toEqual([0, 293]);
    expect(lines[0]).toMatch(
      /^ +1 +0\.000000 \S+ → Broadcast +MLE +63 Secured \(no key\), fe80::c0a8:5763:2249:4e89 → ff02::2$/,
    );
  });

  test('with --json prints an object per frame', () => {
    const { lines } = framedeck(['decode', PCAP, '--json', '-e', 'frame.number', '-e', 'wpan.fcs_ok']);
    expect(JSON.parse(lines[292]!)).toEqual({ 'frame.number': 293, 'wpan.fcs_ok': true });
  });

  test('prints what a cut file has, then fails', () => {
    const { status, lines, stderr } = framedeck(['decode', '-'], readFileSync(PCAP).subarray(0, -1));
    expect([status, lines.length, stderr]).toEqual([1, 292, expect.stringContaining('Truncated')]);
  });
});

describe('decode --as', () => {
  test('wpan gives 64-bit numbers as strings, and finds an FCS that is there', () => {
    const { securedFrame, fcs16 } = vectors('ieee802154-security.json')[0];
    const { status, lines } = framedeck(['decode', '--as', 'wpan', '--hex', securedFrame + fcs16]);
    expect([status, lines.length]).toEqual([0, 1]);
    expect(JSON.parse(lines[0]!)).toMatchObject({
      'wpan.src64': 'ac:de:48:00:00:00:00:01',
      'wpan.src_pan': 0x4321,
      'wpan.fcs': expect.any(Number),
    });
  });

  test('commune gives the value with the last frame', () => {
    const { hex, fields } = vectors('commune.json').find(({ name }) => name === 'three frames');
    const { lines } = framedeck(['decode', '--as', 'commune', '--hex', hex]);
    expect(lines.map((line) => JSON.parse(line)['commune.value'])).toEqual([
      undefined,
      undefined,
      fields.value,
    ]);
  });

  test('st gives a line per frame, with the fields of an auth block', () => {
    const { steps } = JSON.parse(readFileSync(dataPath('node-link.json'), 'utf8'));
    const { toNode, session } = steps.find(({ note }) => note === 'write two');
    const { status, lines } = framedeck([
      'decode',
      '--as',
      'st',
      '--hex',
      `01842f7661721b0000 0000${toNode}`,
    ]);
    expect([status, ...lines.map((line) => JSON.parse(line))]).toMatchObject([
      0,
      { 'st.verb': 1, 'st.verb_name': 'SCAN', 'st.payload': '842f76617200' },
      { 'st.auth.level': 2, 'st.auth.session': session, 'st.auth.verb': 0x1a, 'link.n': 6 },
    ]);
  });

  test('prints each Varta heartbeat, with 64-bit numbers as strings', () => {
    const beats = vectors('varta-v1.json').filter(({ fields }) => fields);
    const { status, lines } = framedeck([
      'decode',
      '--as',
      'varta',
      '--hex',
      beats.map(({ hex }) => hex).join(''),
    ]);
    expect(status).toBe(0);
    expect(lines.map((line) => JSON.parse(line))).toMatchObject(
      beats.map(({ fields: { pid, timestamp, nonce, payload } }) => ({
        'varta.pid': pid,
        'varta.timestamp': timestamp,
        'varta.nonce': nonce,
        'varta.payload': payload,
      })),
    );
  });

  test('keeps control characters from the terminal', () => {
    const { lines } = framedeck([
      'decode',
      '--as',
      'commune',
      '--hex',
      '0001000000010000631bc29b'.padEnd(64, '0'),
    ]);
    expect(lines[0]).not.toMatch(/\p{Cc}/u);
    expect(JSON.parse(lines[0]!)['commune.value']).toBe('\x1b\x9b');
  });
});

test.each([
  ...vectors('commune.json')
    .filter(({ error }) => error)
    .map(({ hex, error }) => [error, ['decode', '--as', 'commune', '--hex', hex]]),
  ...vectors('st.json')
    .filter(({ kind, error }) => kind === 'frame' && error)
    .map(({ hex, error }) => [error, ['decode', '--as', 'st', '--hex', hex]]),
  ['BadLength', ['decode', '--as', 'varta', '--hex', '564102']],
  ['BadCrc', ['decode', '--as', 'varta', '--hex', '5641020002'.padEnd(64, '0')]],
  ['InvalidAuthBlock', ['decode', '--as', 'st', '--hex', '0e010200']],
  ['Truncated', ['decode', '--as', 'wpan', '--hex', '4188']],
  ['BadFcs', ['decode', '--as', 'wpan', '--hex', '02006a0000', '--footer', 'fcs16']],
  ['BadHex', ['decode', '--as', 'wpan', '--hex', '418']],
  ['UnknownFormat', ['decode', dataPath('commune.json')]],
  ['CannotRead', ['decode', dataPath('absent.pcap')]],
  ['CannotRead', ['decode', ROOT]],
  ['UnknownField', ['decode', PCAP, '-e', 'src16']],
  ['Usage', ['decode', '--as', 'zigbee', '--hex', '00']],
  ['Usage', ['decode', PCAP, '--frobnicate']],
  ['Usage', ['decode']],
  ['Usage', ['--port', '70000']],
  ['Usage', ['sniff']],
])('bad input (case %#) is %s on one line, with status 1', (code, args) => {
  expect(framedeck(args)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(new RegExp(`^framedeck: ${code}: .+\\n$`)),
  });
});

describe('decode -Y', () => {
  test('prints the frames that match, with their own numbers', () => {
    const { status, lines } = framedeck([
      'decode',
      PCAP,
      '-Y',
      'frame.number in {2, 290..291}',
      '-e',
      'frame.number',
    ]);
    expect([status, lines]).toEqual([0, ['2', '290', '291']]);
  });

  test('works on hex too', () => {
    const run = (filter: string) =>
      framedeck(['decode', '--as', 'wpan', '--hex', '020007', '-Y', filter, '-e', 'wpan.seq_no']);
    expect([run('wpan.seq_no == 7'), run('wpan.seq_no == 8')]).toMatchObject([
      { status: 0, lines: ['7'] },
      { status: 0, lines: [] },
    ]);
  });

  test('points at the fault in a bad filter', () => {
    expect(framedeck(['decode', PCAP, '-Y', 'wpan and\nwpan.scr16 == "\x1b"'])).toEqual({
      status: 1,
      lines: [],
      stderr: [
        'framedeck: UnknownField: There is no field "wpan.scr16". Did you mean wpan.src16?',
        '  wpan and wpan.scr16 == "\\u001b"',
        '           ^^^^^^^^^^\n',
      ].join('\n'),
    });
  });
});
