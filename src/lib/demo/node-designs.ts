import { NO_BYTES } from '../codecs/core/bytes.js';
import { encodeText } from '../codecs/core/text.js';
import { gateway, nodeLink } from '../codecs/index.js';
import type { NodeDesign } from './node-core.js';

const { FLAG, TYPE, encodeInteger } = nodeLink;

/** A node with a setting of every kind. */
export function designNode(
  nodeId: string,
  model: string,
  random: (length: number) => Uint8Array,
  radio: 'nrf24' | 'wpan' = 'nrf24',
  heartbeatS = 0,
): NodeDesign {
  type Entry = NodeDesign['settings'][number];
  const setting = (
    key: string,
    label: string,
    type: number,
    initial: Uint8Array,
    more: Partial<Entry> = {},
  ): Entry => ({
    ...{ key, label, type, initial, writeLevel: 1, flags: 0, min: 0, max: 1, extra: '' },
    ...more,
  });
  const risky = { writeLevel: 2, flags: FLAG.mayCutLink };
  const { channel, pan } = nodeLink.NEW_NODE_TUNING;
  const tuning = {
    nrf24: [
      setting('commune.id', 'commune id', TYPE.integer, encodeInteger(nodeLink.defaultCommuneId(nodeId)), {
        ...risky,
        min: 1,
        max: 0xfffe,
      }),
      setting('nrf24.channel', 'nRF24 channel', TYPE.integer, encodeInteger(gateway.DEFAULT_TUNING.channel), {
        ...risky,
        max: gateway.MAX_CHANNEL,
      }),
    ],
    wpan: [
      setting('radio.channel', 'Channel', TYPE.integer, encodeInteger(channel), {
        ...risky,
        min: 11,
        max: 26,
      }),
      setting('radio.pan', 'PAN', TYPE.integer, encodeInteger(pan), { ...risky, max: 0xfffe }),
    ],
  };
  return {
    nodeId,
    model,
    firmware: '1.0.0',
    privateKey: random(nodeLink.KEY_BYTES),
    setupCode: random(nodeLink.SETUP_CODE_BYTES),
    settings: [
      setting('name', 'Name', TYPE.text, NO_BYTES, { max: 32 }),
      setting('led', 'Status LED', TYPE.bool, Uint8Array.of(1)),
      setting('interval', 'Report every', TYPE.integer, encodeInteger(60), { min: 5, max: 3600, extra: 's' }),
      setting('role', 'Role', TYPE.choice, Uint8Array.of(0), {
        writeLevel: 2,
        max: 2,
        extra: 'sensor|relay|valve',
      }),
      ...tuning[radio],
      setting('radio.key', 'Network key', TYPE.bytes, NO_BYTES, {
        writeLevel: 3,
        flags: FLAG.secret | FLAG.mayCutLink,
        min: 16,
        max: 16,
      }),
      setting('serial', 'Serial number', TYPE.text, encodeText(`D-${nodeId.slice(-4)}`), {
        flags: FLAG.readOnly,
        max: 16,
      }),
      setting('heartbeat', 'Heartbeat interval', TYPE.integer, encodeInteger(heartbeatS), {
        writeLevel: 2,
        max: 3600,
        extra: 's',
      }),
    ],
  };
}
