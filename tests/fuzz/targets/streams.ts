/** Streaming decoders. A part is a chunk, and none may hold more than its longest frame. */
import {
  type CodecError,
  FatalStreamError,
  type StreamDecoder,
  commune,
  drain,
  framing,
  lumberjack,
  nodeLink,
  redwire,
  resp,
  sniffers,
  st,
} from '../../../src/lib/codecs/index.js';
import { RecordDecoder } from '../../../src/lib/codecs/usb-radios/cc253x.js';
import { joined } from '../../rig/data.js';
import { cc2531Record } from '../../rig/scripted-cc2531.js';
import { legacyFrame, nordicLine, sensniffFrame, tiFrame } from '../../rig/sniffers.js';
import * as seeds from '../seeds.js';
import { type Target, check, inRuns, orRefused, reachWords } from '../target.js';

/** `reader` is made anew for each input, and gets the items. */
function stream<T>(
  valid: Uint8Array[],
  maxPending: number,
  create: () => StreamDecoder<T>,
  reader: () => (item: T) => unknown = () => () => {},
): Target {
  return {
    seeds: () => inRuns(valid, 4).flatMap((chunks) => [chunks, [joined(chunks)]]),
    maxBytes: Math.max(1 << 16, 2 * maxPending),
    run(input) {
      const [decoder, read] = [create(), reader()];
      let [fed, results, stopped] = [0, 0, false];
      const counted = () => check(++results <= fed + 1, 'It gives more items and errors than it got bytes');
      const onItem = (item: T) => (counted(), orRefused(() => read(item)));
      const onDamage = (error: CodecError) => {
        counted();
        reachWords(error.message);
        stopped = error instanceof FatalStreamError;
      };
      for (const chunk of input) {
        fed += chunk.length;
        decoder.feed(chunk);
        drain(decoder, onItem, onDamage);
        if (stopped) return;
        check(decoder.pending <= maxPending, `It holds more than ${maxPending} bytes`);
      }
      decoder.end();
      drain(decoder, onItem, onDamage);
      check(stopped || decoder.pending === 0, 'It holds bytes after the end');
    },
  };
}

const COMMUNE_FRAMES = seeds.COMMUNE_STREAMS.flatMap(commune.cutFrames).slice(0, 12);

const framed = ({ encode, decoder }: framing.Framing, frames = COMMUNE_FRAMES) =>
  stream(frames.map(encode), 8192, () => decoder({ recognise: commune.isLikelyFrame }));

const sniffed = (wrap: typeof tiFrame) => seeds.MAC_FRAMES.map((frame) => wrap(frame, -60, 100));
const { nordic, sensniff, ti } = sniffers;

/** The limits are lowered where they can be, so that inputs pass them. */
const RESP_LIMITS = { maxFrameBytes: 20_000, maxElements: 2000 };
const LUMBERJACK_LIMITS = { maxPayloadBytes: 20_000 };

export const STREAMS: Record<string, Target> = {
  cobs: framed(framing.cobs),
  slip: framed(framing.slip),
  hdlc: framed(framing.hdlc),
  fixed: framed(framing.fixedLength(32)),
  lines: framed(framing.lines, [seeds.ROWS.subarray(0, 30), seeds.ROWS.subarray(30, 90)]),
  'hex-lines': { ...framed(framing.hexLines), text: true, quick: 60 },
  st: stream(
    seeds.ST_FRAMES,
    65_539,
    () => new st.FrameSplitter(),
    () => st.decodeFrame,
  ),
  cable: stream(
    seeds.ST_FRAMES.map(nodeLink.cable.encode),
    1232,
    nodeLink.cable.decoder,
    () => nodeLink.messageIn,
  ),
  nordic: { ...stream(sniffed(nordicLine), 4200, nordic.decoder, () => nordic.decodeMessage), text: true },
  sensniff: stream(sniffed(sensniffFrame), 4400, sensniff.decoder, () => sensniff.decodeMessage),
  'sensniff-legacy': stream(sniffed(legacyFrame), 4400, sensniff.legacyDecoder, () => sensniff.decodeMessage),
  ti: stream(sniffed(tiFrame), 4400, ti.decoder, () => ti.decodeMessage),
  cc253x: stream(
    seeds.MAC_FRAMES.map((frame) => Uint8Array.of(...cc2531Record(frame), 1, 1, 0, 7)),
    400,
    () => new RecordDecoder(),
  ),
  redwire: { ...stream(seeds.REDWIRE_FRAMES, 16 << 20, () => new redwire.FrameDecoder()), maxBytes: 1 << 16 },
  lumberjack: stream(
    seeds.LUMBERJACK_STREAMS,
    20_100,
    () => new lumberjack.FrameDecoder(LUMBERJACK_LIMITS),
    () => {
      const receiver = new lumberjack.Receiver(LUMBERJACK_LIMITS);
      return (frame) => receiver.push(frame);
    },
  ),
  resp: { ...stream(seeds.RESP_STREAMS, 20_000, () => new resp.FrameDecoder(RESP_LIMITS)), text: true },
};
