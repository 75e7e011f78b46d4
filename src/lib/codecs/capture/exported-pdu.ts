/**
 * Wireshark's "exported PDU" (link type 252), which names its protocol. It carries the frames that have
 * no link type of their own. Big-endian:
 *
 *   | tags: type (2), length (2), value | tag 0 | frame |
 */
import type { ByteReader } from '../core/reader.js';
import { decodeText, encodeText } from '../core/text.js';
import { type TlvFormat, readTlv } from '../core/tlv.js';
import { ByteWriter } from '../core/writer.js';
import { type Carried, EXPORTED_PROTOCOLS, carried } from './carried.js';
import { FIELDS as F } from './fields.js';

const END_TAG = 0;
const PROTOCOL_TAG = 12;
const TABLE_TAG = 14;
const TABLE_VALUE_TAG = 32;
const REDIS_PORT = 6379;
const TAGS: TlvFormat = { item: 'A tag', type: 'A tag', length: 'The length of a tag', words: 'uint16BE' };

export function readExportedPdu(reader: ByteReader): Carried {
  return reader.group(F.exported, () => {
    reader.trace?.protocol?.(F.exported.name);
    let name = '';
    const readTag = (tag: number, value: ByteReader): void => {
      if (tag !== PROTOCOL_TAG) return;
      name = value.note(F.exportedProtocol, decodeText(value.rest(TAGS.item)).replaceAll('\0', ''));
    };
    while (readTlv(reader, TAGS, readTag) !== END_TAG);
    return carried(reader, EXPORTED_PROTOCOLS.find((known) => known === name) ?? 'data');
  });
}

export function encodeExportedPdu(protocol: string, frame: Uint8Array): Uint8Array {
  const name = new ByteWriter('capture').bytes(encodeText(protocol)).align(4).written();
  const writer = new ByteWriter('capture').uintBE(2, PROTOCOL_TAG).uintBE(2, name.length).bytes(name);
  if (protocol === 'resp') {
    // Wireshark 4.0 finds its RESP dissector only by the port.
    writer.uintBE(2, TABLE_TAG).uintBE(2, 8).bytes(encodeText('tcp.port'));
    writer.uintBE(2, TABLE_VALUE_TAG).uintBE(2, 4).uintBE(4, REDIS_PORT);
  }
  return writer.uintBE(4, END_TAG).bytes(frame).finish();
}
