/** The usual frames to and from a Smart Tree daemon, encoded. It expects each in one write. */
import { PayloadWriter } from './payload.js';
import { VERB } from './verbs.js';

const payload = (): PayloadWriter => new PayloadWriter();

export const requests = {
  ping: (): Uint8Array => payload().frame(VERB.PING),
  stats: (): Uint8Array => payload().frame(VERB.STATS),
  wave: (): Uint8Array => payload().frame(VERB.M8_WAVE),
  scan: (path: string, depth: number): Uint8Array => payload().string(path).u8(depth).frame(VERB.SCAN),
  search: (path: string, pattern: string, mostResults: number): Uint8Array =>
    payload().string(path).string(pattern).u8(mostResults).frame(VERB.SEARCH),
  format: (mode: string, path: string, depth: number): Uint8Array =>
    payload().string(mode).string(path).u8(depth).frame(VERB.FORMAT),
  remember: (content: string, keywords: string, type: string, valence = 128, arousal = 128): Uint8Array =>
    payload().string(content).string(keywords).string(type).u8(valence).u8(arousal).frame(VERB.REMEMBER),
  recall: (keywords: string, mostResults: number): Uint8Array =>
    payload().string(keywords).u8(mostResults).frame(VERB.RECALL),
  forget: (id: string): Uint8Array => payload().text(id).frame(VERB.FORGET),
  ok: (text = ''): Uint8Array => payload().text(text).frame(VERB.OK),
  error: (text: string): Uint8Array => payload().text(text).frame(VERB.ERROR),
};
