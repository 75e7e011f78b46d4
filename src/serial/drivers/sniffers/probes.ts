/** How Connect asks for each sniffer, and knows it by what it sends. */
import { attempt } from '../../../lib/codecs/core/error.js';
import { decodeText } from '../../../lib/codecs/core/text.js';
import { CodecError, type StreamDecoder, drain, sniffers, wpan } from '../../../lib/codecs/index.js';

const { nordic, sensniff, ti } = sniffers;

export const SNIFFER_DRIVERS = ['nordic', 'sensniff', 'sensniff-legacy', 'ti'] as const;
export type SnifferDriver = (typeof SNIFFER_DRIVERS)[number];

export const TI_FAST_BAUD_RATE = 3_000_000;
export const LAUNCHPAD_USB_ID = '0451:bef3';

export interface SnifferProbe {
  /** The id that makes this firmware likely. */
  usbId?: string;
  /** The likeliest first. */
  baudRates: readonly number[];
  question?: Uint8Array;
  /** `asked` says whether the question has been sent. */
  recognise(heard: Uint8Array, asked: boolean): boolean;
}

function messagesIn<T>(
  heard: Uint8Array,
  decoder: StreamDecoder<Uint8Array>,
  decode: (packet: Uint8Array) => T,
): T[] {
  const messages: T[] = [];
  const take = (packet: Uint8Array): void => {
    const message = attempt(() => decode(packet));
    if (!(message instanceof CodecError)) messages.push(message);
  };
  decoder.feed(heard);
  decoder.end();
  drain(decoder, take, () => {});
  return messages;
}

export const SNIFFER_PROBES: Readonly<Record<SnifferDriver, SnifferProbe>> = {
  nordic: {
    usbId: '1915:154b',
    // Its port is native USB, where any rate does.
    baudRates: [115_200],
    question: nordic.encodeCommands('', 'channel'),
    recognise(heard, asked): boolean {
      const text = decodeText(heard);
      // OpenThread's CLI answers the same question with a number too, and then with "Done".
      const mayAnswer = asked && !text.includes('Done');
      if (!mayAnswer && !text.includes('received:')) return false;
      return messagesIn(heard, nordic.decoder(), nordic.decodeMessage).some(
        ({ kind }) => kind === 'frame' || (kind === 'channel' && mayAnswer),
      );
    },
  },
  sensniff: {
    baudRates: [460_800, 115_200],
    question: sensniff.encodeGet('channel'),
    recognise: (heard) => messagesIn(heard, sensniff.decoder(), sensniff.decodeMessage).length > 0,
  },
  'sensniff-legacy': {
    baudRates: [460_800, 115_200],
    // Its marker also starts "Sniffer" and "Sniffing", so the frame must make sense too.
    recognise: (heard) =>
      messagesIn(heard, sensniff.legacyDecoder(), sensniff.decodeMessage).some(
        (message) =>
          message.kind === 'frame' &&
          !/^(?:er|ing)/.test(decodeText(message.frame)) &&
          !(attempt(() => wpan.decodeHeader(message.frame, { wholeFrame: true })) instanceof CodecError),
      ),
  },
  ti: {
    usbId: LAUNCHPAD_USB_ID,
    baudRates: [TI_FAST_BAUD_RATE, 921_600],
    question: ti.encodeCommand({ kind: 'ping' }),
    recognise: (heard) => messagesIn(heard, ti.decoder(), ti.decodeMessage).length > 0,
  },
};

export function isSniffer(driver: string): driver is SnifferDriver {
  return driver in SNIFFER_PROBES;
}
