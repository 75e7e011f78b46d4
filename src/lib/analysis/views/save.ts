import { attempt } from '../../codecs/core/error.js';
import { CodecError, capture as files } from '../../codecs/index.js';
import type { DissectionPass } from '../dissection/pass.js';
import type { LocatedFrame } from '../dissection/events.js';
import { bareFrame } from './views.js';

/** These frames, or else all that the capture holds now, as a pcapng file in chunks. MAC frames are written as TAP. */
export function toPcapng(
  capture: DissectionPass,
  indexes: Iterable<number> = firstIndexes(capture.length),
): Iterable<Uint8Array<ArrayBuffer>> {
  return files.encodePcapng(savedRecords(capture, indexes));
}

export function* firstIndexes(length: number): Generator<number> {
  for (let index = 0; index < length; index++) yield index;
}

function* savedRecords(capture: DissectionPass, indexes: Iterable<number>): Generator<files.CaptureRecord> {
  const tapSources = new Map<files.Source, files.Source>();
  for (const index of indexes) {
    const record = capture.store.at(index);
    const frame = attempt(() => capture.locate(index, record));
    const tap = frame instanceof CodecError ? undefined : asTap(frame);
    if (!tap) {
      yield record;
      continue;
    }
    const { source } = record;
    if (!tapSources.has(source)) {
      tapSources.set(source, { name: source.name, linkType: files.LINK_TYPE.wpanTap });
    }
    const comment = [record.comment, tap.note].filter(Boolean).join('\n');
    yield {
      ...record,
      source: tapSources.get(source)!,
      bytes: tap.bytes,
      originalLength: tap.bytes.length,
      comment,
    };
  }
}

/** Nothing for a record that is TAP already, or that TAP cannot hold without loss. */
function asTap(frame: LocatedFrame): { bytes: Uint8Array; note?: string } | undefined {
  const { protocol, record, start, end, footer, missing } = frame;
  if (protocol !== 'wpan' || missing > 0 || record.source.linkType === files.LINK_TYPE.wpanTap) {
    return undefined;
  }
  if (footer !== 'cc24xx') {
    return { bytes: files.encodeTap(record.bytes.subarray(start, end), footer, frame) };
  }

  // TAP has no code for this footer. Its RSSI lacks the chip's offset, so it must not pass for dBm.
  const [rssi = 0, status = 0] = record.bytes.subarray(end - 2, end);
  if (end - start < 2 || status < 0x80) return undefined;
  const note = `CC24xx: FCS correct, RSSI ${(rssi << 24) >> 24} uncalibrated, correlation ${status & 0x7f}`;
  return { bytes: files.encodeTap(bareFrame(frame), 'none', frame), note };
}
