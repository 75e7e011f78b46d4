/** MAC frames written by hand, and a made-up mesh of any size. */
import { capture as files } from '../../src/lib/codecs/index.js';

const le = (value: number | bigint) =>
  typeof value === 'number'
    ? [value & 0xff, value >> 8]
    : Array.from({ length: 8 }, (_, i) => Number((value >> BigInt(8 * i)) & 0xffn));
const mode = (address: number | bigint) => (typeof address === 'number' ? 2 : 3);

interface Parts {
  pan?: number;
  srcPan?: number;
  sequence?: number;
  ack?: boolean;
  command?: number[];
}

export function macFrame(src: number | bigint, dst: number | bigint, parts: Parts = {}) {
  const { pan = 0x1a2b, srcPan, sequence = 0, ack = false, command } = parts;
  const flags = (command ? 3 : 1) | (ack ? 0x20 : 0) | (srcPan === undefined ? 0x40 : 0);
  return Uint8Array.from([
    ...le(flags | (mode(dst) << 10) | (mode(src) << 14)),
    sequence & 0xff,
    ...[pan, dst, srcPan ?? [], src].flat().flatMap(le),
    ...(command ?? Buffer.from('a reading')),
  ]);
}

export const ackFrame = (sequence: number) => Uint8Array.of(2, 0, sequence & 0xff);

/** An association response. */
export const grant = (coordinator: bigint, device: bigint, short: number, parts: Parts = {}) =>
  macFrame(coordinator, device, { ...parts, command: [2, ...le(short), 0] });

/** A pcap: a tenth of the devices are routers, which also talk to each other, and every 17th has a poor link. */
export function meshCapture(devices: number, frames: number) {
  let seed = 1;
  const random = (below: number) => (seed = (seed * 48271) % 0x7fffffff) % below;
  const routers = Math.ceil(devices / 10);
  const extended = (n: number) => 0x00124b0000100000n + BigInt(n * 7919);
  const parents = Array.from({ length: devices }, (_, n) =>
    n < routers ? Math.max(0, n - 1) >> 2 : random(routers),
  );
  const source = { linkType: files.LINK_TYPE.wpanTap };
  const records: files.CaptureRecord[] = [];
  let microseconds = 0;
  const hear = (frame: Uint8Array, from: number) => {
    const bytes = files.encodeTap(frame, 'none', {
      channel: 15,
      rssiDbm: -45 - ((from * 7) % 45) - random(5),
    });
    const [seconds, nanoseconds] = [Math.floor(microseconds / 1e6), (microseconds % 1e6) * 1000];
    records.push({ source, seconds, nanoseconds, bytes, originalLength: bytes.length });
    microseconds += 900;
  };
  for (let n = 1; n < devices; n++) {
    hear(grant(extended(parents[n]!), extended(n), n, { sequence: n }), parents[n]!);
  }
  hear(grant(extended(1), extended(0), 0), 1);
  const sequences = parents.map(() => random(256));
  for (let turn = 0; records.length < frames; turn++) {
    const n = 1 + (turn < devices - 1 ? turn : random((turn % 3 ? devices : routers) - 1));
    const peer = n < routers && turn >= devices && random(4) === 0 ? n - 1 : parents[n]!;
    const [from, to] = random(4) === 0 ? [peer, n] : [n, peer];
    const sequence = ++sequences[from]!;
    microseconds += random(Math.round(30_000 + 20_000 * Math.sin((20 * records.length) / frames)));
    for (let tries = 0; tries < 3; tries++) {
      hear(macFrame(from, to, { sequence, ack: true }), from);
      if (random(100) < (n % 17 === 0 ? 55 : 2)) continue;
      hear(ackFrame(sequence), to);
      break;
    }
  }
  return files.encodePcap(source.linkType, records.slice(0, frames));
}
