/** RedWire by its specification, with none of our codecs. */
import { bytes, joined, text } from './data.js';

export function wire(
  kind: number,
  id: number | bigint,
  payload: Uint8Array | string = '',
  flags = 0,
  stream = 0,
) {
  const body = typeof payload === 'string' ? text(payload) : payload;
  const header = Buffer.from([0, 0, 0, 0, kind, flags, ...Array<number>(10).fill(0)]);
  header.writeUint32LE(16 + body.length);
  header.writeUint16LE(stream, 6);
  header.writeBigUint64LE(BigInt(id), 8);
  return joined([header, body]);
}

/** A zstd frame whose blocks are runs of `a`. `header` is what follows the magic number. */
export function zstdOfRuns(sizes: number[], header = '00 58') {
  const blocks = sizes.map((size, i) => {
    const block = Buffer.alloc(4, 'a');
    block.writeUintLE(size * 8 + 2 + Number(i === sizes.length - 1), 0, 3);
    return block;
  });
  return joined([bytes(`28b52ffd ${header}`), ...blocks]);
}

export interface Request {
  kind: number;
  flags: number;
  id: bigint;
  body: Buffer;
}

/** Returns what takes the client's bytes. With a `token`, authentication is on. */
export function scriptedServer(
  write: (bytes: Uint8Array) => void,
  { token, onQuery }: { token?: string; onQuery?: (query: Request) => Uint8Array } = {},
) {
  const method = token ? 'bearer' : 'anonymous';
  let held = Buffer.alloc(0);
  let awaited: 'preface' | 'hello' | 'auth' | 'requests' | 'nothing' = 'preface';

  function answer(request: Request) {
    const { kind, id, body } = request;
    const refuse = (reason: string) => ((awaited = 'nothing'), wire(0x15, id, JSON.stringify({ reason })));
    if (awaited === 'hello') {
      const hello = kind === 0x10 && JSON.parse(String(body));
      if (!hello?.versions?.includes(1) || !hello.auth_methods.includes(method)) {
        return refuse('no common method');
      }
      awaited = 'auth';
      return wire(0x11, id, JSON.stringify({ version: 1, auth: method, features: 1, server: 'scripted/1' }));
    }
    if (awaited === 'auth') {
      if (kind !== 0x13 || String(body) !== (token ? JSON.stringify({ token }) : '')) {
        return refuse(`bad token in ${body}`);
      }
      awaited = 'requests';
      return wire(
        0x14,
        id,
        JSON.stringify({
          session_id: 's1',
          username: token ? 'ada' : 'anonymous',
          role: 'read',
          features: 1,
        }),
      );
    }
    if (kind === 0x01) return onQuery?.(request) ?? wire(0x02, id, '{"ok":true}');
    if (kind === 0x17) return wire(0x18, id);
    if (kind === 0x16) return ((awaited = 'nothing'), wire(0x16, id));
    return wire(0x03, id, 'not implemented');
  }

  return (chunk: Uint8Array) => {
    held = Buffer.concat([held, chunk]);
    if (awaited === 'preface' && held.length >= 2) {
      [awaited, held] = [held.readUint16BE() === 0xfe01 ? 'hello' : 'nothing', held.subarray(2)];
    }
    while (awaited !== 'nothing' && held.length >= 16 && held.length >= held.readUint32LE()) {
      const frame = held.subarray(0, held.readUint32LE());
      held = held.subarray(frame.length);
      write(
        answer({ kind: frame[4], flags: frame[5], id: frame.readBigUint64LE(8), body: frame.subarray(16) }),
      );
    }
  };
}
