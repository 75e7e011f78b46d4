import { expect, test } from 'vitest';
import { runCli } from '../rig/cli.js';

const CODE = 'ATAD-12HE-AFZW-NR63-20Z5-NNQP-0YX2';
const KEY = '00112233445566778899aabbccddeeff';
const SHEET = Buffer.from(
  `Barn\r\nName;ID;Code;Radio Key;thread.dataset\r\nKühl;F4:CE:36:00:1B:7A:00:42;${CODE.toLowerCase()};${KEY};0510${KEY}\r\n;0x02FD000000000021\r\n`,
  'latin1',
);

const plan = (args: string[], input?: Uint8Array | string) => runCli(['plan', ...args], input);

test('plan prints the rows as JSON, with secrets only on request and notes apart', () => {
  const rows = (code: string, key: string, dataset: string) => [
    { id: 'f4ce36001b7a0042', code, name: 'Kühl', 'radio.key': key, 'thread.dataset': dataset },
    { id: '02fd000000000021' },
  ];
  const { status, stdout, stderr } = plan(['-'], SHEET);
  expect([status, JSON.parse(stdout)]).toEqual([0, rows('(hidden)', '(hidden)', '(hidden)')]);
  expect(stderr).toMatch(/^Note: .*Windows-1252/);
  expect(JSON.parse(plan(['-', '--show-secrets'], SHEET).stdout)).toEqual(rows(CODE, KEY, `0510${KEY}`));
});

test('plan warns of a heading that looks like a slip, prints it as it is, and hides a network key under its label', () => {
  const { status, stdout, stderr } = plan(
    ['-'],
    `id,nmae,mode,Report every,Network key\n02fd000000000021,x,y,5,${KEY}`,
  );
  expect([status, JSON.parse(stdout)]).toEqual([
    0,
    [{ id: '02fd000000000021', nmae: 'x', mode: 'y', 'report every': '5', 'network key': '(hidden)' }],
  ]);
  expect(stderr).toMatch(/^Warning: Column B: "nmae" .*Did you mean "name"\?.*\n$/);
});

test.each([
  [['-'], /^framedeck: BadSheet: Row 2, column A \(id\): .*\nframedeck: BadSheet: Row 2, column B .*\n$/],
  [['absent.csv'], /^framedeck: CannotRead: absent.csv: no such file or directory\n$/],
  [['/dev/zero'], /^framedeck: BadSheet: \/dev\/zero: A sheet has at most 4 MiB\n$/],
  [[], /^framedeck: Usage: plan takes one file/],
])('plan %j fails with the name and the cause, and prints no row', (args, error) => {
  const { status, stdout, stderr } = plan(args, 'id,radio.channel\n1.2E+15,99\n02fd000000000021,15');
  expect([status, stdout, stderr]).toEqual([1, '', expect.stringMatching(error)]);
});
