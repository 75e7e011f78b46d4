import { execFileSync } from 'node:child_process';
import { beforeEach, expect, test, vi } from 'vitest';
import { bugReport } from '../../src/lib/ui/help/bug-report.js';
import { stepsFor, systemOf } from '../../src/lib/ui/help/steps.js';
import { text } from '../rig/data.js';
import { outcomeOf, pass, recordingPort, simulatedStick } from '../rig/devices.js';
import { browserWith } from '../rig/workspace.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

test.each([
  ['Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36', 'linux'],
  ['Mozilla/5.0 (X11; CrOS x86_64 14541.0.0) AppleWebKit/537.36', 'chromeos'],
  ['Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36', 'android'],
  ['Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36', 'windows'],
  ['Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/537.36', 'mac'],
])('%s is %s', (userAgent, system) => expect(systemOf(userAgent)).toBe(system));

test('the command for a CC2531 gives a shell the rule, for a file that sorts below 73', () => {
  const [{ command }] = stepsFor({ kind: 'usb-denied', usbId: '0451:16ae' }, 'linux');
  const sudo = 'sudo() { echo "$*"; [ "$1" != tee ] || cat; }';
  expect(execFileSync('sh', ['-c', `${sudo}; ${command}`], { encoding: 'utf8' }).split('\n')).toEqual([
    'tee /etc/udev/rules.d/70-framedeck-0451-16ae.rules',
    'SUBSYSTEM=="usb", ATTR{idVendor}=="0451", ATTR{idProduct}=="16ae", TAG+="uaccess"',
    'udevadm control --reload',
    '',
  ]);
});

test.each([
  ['usb-claimed', '20b7:1540', 'linux', 'modprobe -r atusb', true],
  ['usb-claimed', '0451:16ae', 'linux', 'modprobe', false],
  ['usb-denied', '20b7:1540', 'windows', 'interface 0 the WinUSB', true],
  ['serial-closed', '1a86:7523', 'linux', 'brltty', true],
  ['serial-closed', '1915:cafe', 'linux', 'brltty', false],
  ['serial-closed', '', 'linux', 'udev', false],
  ['serial-closed', '1915:cafe', 'windows', 'sudo', false],
] as const)('help for %s of "%s" on %s names "%s": %s', (kind, usbId, system, words, named) => {
  expect(JSON.stringify(stepsFor({ kind, usbId }, system)).includes(words)).toBe(named);
});

test('what an unknown device sends is shown while it is asked, and only counted in the report', async () => {
  const { ports, workspace } = await browserWith([]);
  const { devices } = workspace;
  const boot = text('boot; code ATAD-12HE, key 00:11:22:33\n');
  ports.plug(recordingPort((_, port) => port.written.length === 1 && port.emit(boot)));
  await pass();
  const connecting = devices.connect(1);
  await pass(200);
  expect(devices.status[0]).toMatchObject({ state: 'connecting', heard: boot });
  await outcomeOf(connecting);
  const report = bugReport(devices.status[0], {
    version: 'v',
    userAgent: 'u',
    webSerial: true,
    webUsb: false,
  });
  expect(report).toContain('Error: NoAnswer: The device talks');
  expect(report).toContain('Last heard: 38 bytes, 38 of them text');
  expect(report).not.toMatch(/ATAD|11.?22/);
});

test('the report makes up no channel for legacy firmware, and no line settings for WebUSB', async () => {
  const { ports, workspace } = await browserWith([]);
  ports.plug(recordingPort());
  await pass();
  const { devices } = workspace;
  await outcomeOf(devices.connect(1, { ...devices.status[0].settings, driver: 'sensniff-legacy' }));
  const environment = { version: 'v', userAgent: 'u', webSerial: true, webUsb: true };
  expect(bugReport(devices.status[0], environment)).toContain('Listening: channel not known');
  expect(bugReport({ ...devices.status[0], bus: 'usb' }, environment)).not.toMatch(/Baud|Flow|Driver/);
});

test('the tail of a dataset that comes before any prompt is not shown', async () => {
  const { ports, workspace } = await browserWith([]);
  ports.plug(
    recordingPort((_, port) => port.written.length === 1 && port.emit(text('pc 400d1234 8899aabbccddeeff'))),
  );
  await pass();
  void workspace.devices.connect(1);
  await pass(200);
  expect(workspace.devices.status[0].heard).toEqual(text('pc 400d1234 ****************'));
});

test.each([
  [0x10c4, 115_200, true],
  [0x10c4, 460_800, false],
  [0x1915, 115_200, false],
])('a radio of vendor %i at %i baud is slower than the air: %s', async (usbVendorId, baudRate, slowLine) => {
  const { ports, workspace } = await browserWith([]);
  const { port } = simulatedStick(undefined, 1n, baudRate);
  port.getInfo = () => ({ usbVendorId, usbProductId: 0xea60 });
  ports.plug(port);
  await pass();
  await outcomeOf(workspace.devices.connect(1));
  expect(workspace.devices.status[0]).toMatchObject({ state: 'connected', slowLine });
});
