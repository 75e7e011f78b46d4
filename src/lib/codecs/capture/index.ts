export type { Reception } from './carried.js';
export { encodeExportedPdu } from './exported-pdu.js';
export { FIELDS } from './fields.js';
export { FileDecoder, MAX_FILE_BYTES, decodeFile } from './file.js';
export { LINK_TYPE, type Unwrapped, unwrap } from './link.js';
export { encodePcap } from './pcap.js';
export { encodePcapng } from './pcapng-encoder.js';
export { type CaptureRecord, MAX_RECORD_BYTES, type Source } from './record.js';
export { type TapFooter, encodeTap } from './tap.js';
