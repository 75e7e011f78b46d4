/** What surrounds a MAC frame in a record. Files often do not say, so it is guessed from their first frames. */
import { attempt } from '../../codecs/core/error.js';
import { CodecError, capture, wpan } from '../../codecs/index.js';

export interface Layout {
  footer: wpan.FooterKind;
  /** The PHY's length byte comes first. */
  lengthByte: boolean;
}

export const USUAL_LAYOUT: Layout = { footer: 'fcs16', lengthByte: false };
export const SAMPLE_FRAMES = 100;

/** Those with stronger evidence come first. */
const OTHERS: readonly Layout[] = [
  { footer: 'fcs32', lengthByte: false },
  { footer: 'fcs16', lengthByte: true },
  { footer: 'cc24xx', lengthByte: true },
  { footer: 'none', lengthByte: true },
  { footer: 'cc24xx', lengthByte: false },
];

function isSound(record: capture.CaptureRecord, layout: Layout): boolean {
  const sound = attempt(() => {
    const { start, end, footer } = capture.unwrap(record, layout);
    // The PHY counts the FCS, whether the file has it or not.
    const phyLength = end - start + (footer === 'none' ? 2 : 0);
    if (layout.lengthByte && (record.bytes[0]! & 0x7f) !== phyLength) return false;
    return wpan.decodeFrame(record.bytes, { start, end, footer, keepSecured: true }).footer?.ok !== false;
  });
  return sound === true;
}

/** Nothing if the usual layout fits, or no other fits clearly better. One frame alone proves nothing. */
export function guessLayout(records: readonly capture.CaptureRecord[]): Layout | undefined {
  const open = records.filter((record) => {
    const frame = attempt(() => capture.unwrap(record));
    return (
      !(frame instanceof CodecError) &&
      (frame.footerAssumed || record.source.linkType === capture.LINK_TYPE.wpanNoFooter)
    );
  });
  const share = (layout: Layout): number =>
    open.filter((record) => isSound(record, layout)).length / open.length;
  const usual = share(USUAL_LAYOUT);
  return open.length < 2 ? undefined : OTHERS.find((layout) => share(layout) > Math.max(0.7, usual + 0.2));
}

export function describeLayout({ footer, lengthByte }: Layout): string {
  const ends = {
    none: 'have no FCS',
    fcs16: 'end in a 16-bit FCS',
    fcs32: 'end in a 32-bit FCS',
    cc24xx: 'end in CC24xx metadata',
  };
  return `frames ${lengthByte ? 'start with a length byte and ' : ''}${ends[footer]}`;
}
