/** What a survey finds around the greenhouse: Zigbee, Thread and Wi-Fi. Their keys are unknown, so their ciphertext is noise. */
import { randomBytes } from '@noble/hashes/utils.js';
import { encodeText } from '../codecs/core/text.js';
import { ByteWriter } from '../codecs/core/writer.js';
import { ipv6, thread, wpan } from '../codecs/index.js';
import type { Air } from './air.js';
import { IpStation } from './ip-station.js';
import { MacNode, type MacNodeOptions } from './mac-node.js';

const ALL_ZIGBEE_ROUTERS = 0xfffc;
const THREAD = { channel: 23, pan: 0x4f2b };

export class Neighbourhood {
  readonly #lights: MacNode[];
  readonly #routers: IpStation[];
  #counter = 0x1000;

  constructor(air: Air, addressBlock: bigint, later: MacNodeOptions['later']) {
    const node = (
      place: { channel: number; pan: number },
      shortAddress: number,
      rssiDbm: number,
      network?: Uint8Array,
    ): MacNode => {
      const extendedAddress = addressBlock + BigInt(place.pan * 0x10000 + shortAddress);
      const echoes = (): boolean => false;
      return new MacNode(air, { ...place, shortAddress, extendedAddress, rssiDbm, network, echoes, later });
    };
    const lights = { channel: 11, pan: 0x1a62 };
    this.#lights = [
      node(lights, 0x0000, -64, zigbeeBeacon(addressBlock + 0x1a62n)),
      ...[0x3c41, 0x8e07, 0xb2d9, 0x57f0].map((address, i) => node(lights, address, -69 - 4 * i)),
    ];
    // It says nothing until it is asked for a beacon.
    node({ channel: 18, pan: 0x6d90 }, 0x0000, -83, zigbeeBeacon(addressBlock + 0x6d90n));
    node(THREAD, 0x0400, -71, threadBeacon('Farmhouse', addressBlock + 0x4f2bn));
    this.#routers = [-71, -77, -84].map((rssiDbm, i) => {
      const extendedAddress = addressBlock + BigInt(THREAD.pan * 0x10000 + 0x0400 * (i + 1));
      return new IpStation(air, { extendedAddress, rssiDbm, network: () => THREAD, later });
    });
    air.wifi.push(
      { channel: 1, rssiDbm: -68, busy: 0.45 },
      { channel: 6, rssiDbm: -49, busy: 0.7 },
      { channel: 11, rssiDbm: -76, busy: 0.3 },
    );
  }

  play(tick: number): void {
    for (const turn of [2 * tick, 2 * tick + 1]) this.#reportLinks(this.#lights[turn % this.#lights.length]!);
    this.#advertise(this.#routers[tick % this.#routers.length]!);
  }

  /** A secured NWK command to all routers, with a radius of 1. */
  #reportLinks(node: MacNode): void {
    const { shortAddress, extendedAddress } = node.options;
    const counter = this.#counter++;
    const payload = new ByteWriter('zigbee')
      .uint(2, 0x0209)
      .uint(2, ALL_ZIGBEE_ROUTERS)
      .uint(2, shortAddress)
      .bytes(Uint8Array.of(1, counter, 0x28))
      .uint(4, counter)
      .uint64(extendedAddress)
      .uint(1, 0)
      .bytes(randomBytes(18))
      .finish();
    node.send({ type: 'data', version: 2003, dst: wpan.BROADCAST }, { payload });
  }

  /** MLE at security level 5, under key sequence 0. */
  #advertise(router: IpStation): void {
    const payload = new ByteWriter('mle')
      .bytes(Uint8Array.of(0, 0x15))
      .uint(4, this.#counter++)
      .bytes(Uint8Array.of(0, 0, 0, 0, 1))
      .bytes(randomBytes(33))
      .finish();
    router.sendUdp(ipv6.ALL_NODES, {
      sourcePort: thread.MLE_PORT,
      destinationPort: thread.MLE_PORT,
      payload,
    });
  }
}

function zigbeeBeacon(extendedPan: bigint): Uint8Array {
  return new ByteWriter('zigbee')
    .bytes(Uint8Array.of(0, 0x22, 0x84))
    .uint64(extendedPan)
    .bytes(Uint8Array.of(0xff, 0xff, 0xff, 0))
    .finish();
}

function threadBeacon(name: string, extendedPan: bigint): Uint8Array {
  return new ByteWriter('thread')
    .bytes(Uint8Array.of(3, 0x20))
    .bytes(encodeText(name.padEnd(16, '\0')))
    .uint64(extendedPan, 'The extended PAN', false)
    .finish();
}
