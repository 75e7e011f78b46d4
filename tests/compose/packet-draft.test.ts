import { expect, test } from 'vitest';
import { ipv6 } from '../../src/lib/codecs/index.js';
import { composeMac, newMacDraft } from '../../src/lib/compose/mac-draft.js';
import { composePacket, newPacketDraft } from '../../src/lib/compose/packet-draft.js';
import { newSecurityDraft } from '../../src/lib/compose/security-draft.js';

const VENT = 0x02fd000000000031n;
const radio = { channel: 20, pan: 0x1234, mac: VENT, keyId: '0123456789abcdef' };
const NODES = [{ nodeId: '02fd000000000031', alias: 3, name: 'Vent', communeId: 0x31, radio }];
const compose = (draft: object) => composePacket('udp', { ...newPacketDraft(), ...draft }, NODES, [1]);
const security = (more: object) => ({ ...newSecurityDraft(), key: 1, ...more });

test.each([
  [{ to: 'vent' }, 'fe80::fd:0:0:31', VENT],
  [{ to: '00:12:4b:00:01:02:03:04' }, 'fe80::212:4b00:102:304', 0x00124b0001020304n],
  [{ to: '0x1234' }, 'fe80::ff:fe00:1234', 0x1234],
  [{ to: 'fd00::ff:fe00:400' }, 'fd00::ff:fe00:400', 0x0400],
  [{ to: '*' }, 'ff02::1', 0xffff],
  [{ to: '2001:db8::1', nextHop: '#3' }, '2001:db8::1', VENT],
])('%o goes to %s', (draft, address, nextHop) => {
  const { plan } = compose(draft);
  expect([ipv6.formatAddress(plan!.destination), plan!.nextHop]).toEqual([address, nextHop]);
});

test('a known node brings its channel, PAN and key, unless others are given', () => {
  expect(compose({ to: '#3' }).plan).toMatchObject({
    channel: 20,
    pan: 0x1234,
    security: { key: { nodeId: '02fd000000000031' }, level: 5, keyIdMode: 1, keyIndex: 1 },
  });
  const other = compose({ to: '#3', channel: '11', security: security({ key: 'none' }) });
  expect(other.plan).toMatchObject({ channel: 11, pan: 0x1234, security: undefined });
});

test.each([
  [{ to: 'fe80::g' }, 'to', /not an IPv6 address/],
  [{ port: '0' }, 'port', /1 to 65535/],
  [{ payload: 'x'.repeat(1233) }, 'payload', /at most 1,232/],
  [{ security: security({ key: 2 }) }, 'key', /Choose a key/],
  [{ security: security({ keyIdMode: 3, keySource: '01020304' }) }, 'keySource', /8 bytes/],
])('a wrong field has its error: %#', (draft, field, message) => {
  expect(compose(draft)).toMatchObject({
    plan: undefined,
    errors: { [field]: expect.stringMatching(message) },
  });
});

test('a MAC frame must leave room for its security', () => {
  // A header of 15 bytes, an auxiliary one of 6, a MIC of 16 and the FCS leave 88.
  const errorsAt = (length: number) =>
    composeMac({ ...newMacDraft(), payload: 'x'.repeat(length), security: security({ level: 7 }) }, [], [1])
      .errors;
  expect([errorsAt(88), errorsAt(89)]).toEqual([{}, { payload: expect.stringContaining('1 over') }]);
});
