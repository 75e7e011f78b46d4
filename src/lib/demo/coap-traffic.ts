/** The demo's background of 6LoWPAN: a weather mast that reports in the clear, and a door lock that does so under a key. */
import { concatBytes } from '../codecs/core/bytes.js';
import { encodeText } from '../codecs/core/text.js';
import { coap, nodeLink } from '../codecs/index.js';
import type { Air } from './air.js';
import { IpStation, type IpStationOptions } from './ip-station.js';

export const DEMO_KEY: Uint8Array = encodeText('greenhouse key 1');

/** The first byte of a CoAP message of version 1 with no token. */
const CONFIRMABLE = 0x40;
const ACKNOWLEDGEMENT = 0x60;
const POST = 0x02;
const CHANGED = 0x44;
const URI_PATH = 11;
const PAYLOAD_MARKER = 0xff;

export class CoapTraffic {
  readonly #logger: IpStation;
  readonly #mast: IpStation;
  readonly #keypad: IpStation;
  readonly #lock: IpStation;
  #messageId = 0x1200;

  constructor(air: Air, addressBlock: bigint, later: IpStationOptions['later']) {
    const station = (id: bigint, rssiDbm: number, key?: Uint8Array): IpStation =>
      new IpStation(air, {
        extendedAddress: addressBlock + id,
        rssiDbm,
        network: () => ({ ...nodeLink.NEW_NODE_TUNING, key }),
        services: { [coap.PORT]: acknowledge },
        later,
      });
    this.#logger = station(0x51n, -55);
    this.#mast = station(0x52n, -78);
    this.#keypad = station(0x61n, -63, DEMO_KEY);
    this.#lock = station(0x62n, -70, DEMO_KEY);
  }

  play(tick: number): void {
    const wind = (at: number): number => Math.round(40 + 25 * Math.sin(at / 7)) / 10;
    if (tick % 15 === 2) this.#post(this.#mast, this.#logger, 'wind', `${wind(tick)} m/s`);
    if (tick % 45 === 9) {
      const history = Array.from({ length: 48 }, (_, i) => wind(tick - i));
      this.#post(this.#mast, this.#logger, 'wind-history', JSON.stringify(history));
    }
    if (tick % 25 === 6) this.#post(this.#keypad, this.#lock, 'door', tick % 50 === 6 ? 'open' : 'shut');
  }

  /** `path` has at most 12 bytes, so that its length fits the option's first byte. */
  #post(from: IpStation, to: IpStation, path: string, text: string): void {
    const id = this.#messageId++;
    const payload = concatBytes([
      Uint8Array.of(CONFIRMABLE, POST, id >> 8, id, (URI_PATH << 4) | path.length),
      encodeText(path),
      Uint8Array.of(PAYLOAD_MARKER),
      encodeText(text),
    ]);
    from.sendUdp(to.address, { sourcePort: coap.PORT, destinationPort: coap.PORT, payload });
  }
}

function acknowledge(request: Uint8Array, toAll: boolean): Uint8Array | undefined {
  const { type, id, token } = coap.decodeMessage(request);
  if (type !== 0 || toAll) return undefined;
  return Uint8Array.of(ACKNOWLEDGEMENT | token.length, CHANGED, id >> 8, id, ...token);
}
