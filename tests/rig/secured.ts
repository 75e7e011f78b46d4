import { wpan } from '../../src/lib/codecs/index.js';
import { bytes } from './data.js';

/** A secured data frame in PAN 1. Its sender's extended address is 5, which the frame does not say. */
export function securedFromShort(src: number, dst: number, key: string, payload?: Uint8Array) {
  const auxiliary = { level: 5, keyIdMode: 0, frameCounter: 1 };
  const header = wpan.createHeader({
    type: 'data',
    sequence: 1,
    panCompression: true,
    dstPan: 1,
    dst,
    src,
    auxiliary,
  });
  return wpan.secureFrame(wpan.createFrame(header, { payload }), { key: bytes(key), sender: 5n });
}
