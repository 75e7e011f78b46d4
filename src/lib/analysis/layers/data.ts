import { asciiOf } from '../../codecs/core/text.js';
import { capture, toHex } from '../../codecs/index.js';
import { traceData } from '../network/data.js';
import { FIELDS } from '../network/fields.js';
import type { Protocol } from '../protocols/protocol.js';

const SHOWN_BYTES = 256;

/** Whatever else a capture holds: the terminal's raw frames, or the other traffic on a sniffer's Ethernet. */
export const dataProtocol: Protocol = {
  label: 'other',
  fields: [],
  createDissector: () => ({
    learn(): void {},
    describe({ record, start, end }, trace): void {
      traceData(trace, record.bytes.subarray(start, end), record.bytes);
    },
  }),
  summarize(values) {
    const data = values.first(FIELDS.data);
    const isRaw = values.first(capture.FIELDS.exportedProtocol) === 'data' && data instanceof Uint8Array;
    const shown = isRaw ? data.subarray(0, SHOWN_BYTES) : undefined;
    const info = shown ? (asciiOf(shown) ?? toHex(shown, ' ')) : 'Not a radio frame';
    return { kind: 'other', protocol: shown && 'raw', source: '', destination: '', info };
  },
};
