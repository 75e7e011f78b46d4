/** The address modes of IPHC (RFC 6282, 3.1.1). Compressing tries each against expanding, so the two cannot disagree. */
import { NO_BYTES, concatBytes, copyBytes, equalBytes } from '../core/bytes.js';
import { putInt32 } from '../core/uint64.js';
import { ByteWriter } from '../core/writer.js';
import { ADDRESS_BYTES, type Prefix, applyPrefix, isMulticast } from '../ipv6/address.js';
import { type Contexts, type IdSource, putInterfaceId } from './link.js';

export interface AddressMode {
  multicast: boolean;
  stateful: boolean;
  /** SAM or DAM. */
  mode: number;
  runs: Runs;
  inlineLength: number;
}

/** The runs of an address that are sent, as [start, end]. */
type Runs = readonly (readonly [number, number])[];

// prettier-ignore
const RUNS: Readonly<Record<'unicast' | 'multicast', readonly [stateless: Runs[], stateful: Runs[]]>> = {
  unicast: [
    [[[0, 16]], [[8, 16]], [[14, 16]], []],
    [[],        [[8, 16]], [[14, 16]], []],
  ],
  multicast: [
    [[[0, 16]], [[1, 2], [11, 16]], [[1, 2], [13, 16]], [[15, 16]]],
    [[[1, 3], [12, 16]]],
  ],
};

const MODES: readonly (AddressMode | undefined)[] = Array.from({ length: 16 }, (_, bits) => {
  const [multicast, stateful, mode] = [bits >= 8, (bits & 4) > 0, bits & 3];
  const runs = (multicast ? RUNS.multicast : RUNS.unicast)[stateful ? 1 : 0][mode];
  return (
    runs && {
      multicast,
      stateful,
      mode,
      runs,
      inlineLength: runs.reduce((sum, [start, end]) => sum + end - start, 0),
    }
  );
});

/** The first words of `ff02::` and `fe80::`. */
const FRONT = { multicast: 0xff02 << 16, linkLocal: 0xfe80 << 16 } as const;

/** Nothing for a reserved mode. */
export function addressMode(multicast: boolean, stateful: boolean, mode: number): AddressMode | undefined {
  return MODES[(multicast ? 8 : 0) | (stateful ? 4 : 0) | mode];
}

export function isUnspecified({ multicast, stateful, mode }: AddressMode): boolean {
  return !multicast && stateful && mode === 0;
}

/** With no context, its bits are zeros. `interfaceId` is that of the link or of the outer header. */
export function expandAddress(
  writer: ByteWriter,
  how: AddressMode,
  inline: Uint8Array,
  inlineStart: number,
  interfaceId: IdSource | undefined,
  context: Prefix | undefined,
): void {
  const { multicast, stateful, mode } = how;
  const at = writer.claim(ADDRESS_BYTES);
  const { buffer } = writer;
  putInt32(multicast ? FRONT.multicast : stateful ? 0 : FRONT.linkLocal, buffer, at, false);
  putInt32(0, buffer, at + 4, false);
  if (multicast || mode === 0) {
    putInt32(0, buffer, at + 8, false);
    putInt32(0, buffer, at + 12, false);
  } else {
    // A short address of 0 gives the bytes that stand before an inline one.
    putInterfaceId(mode === 3 ? (interfaceId ?? 0) : 0, buffer, at + 8);
  }
  for (let i = 0, used = inlineStart; i < how.runs.length; i++) {
    const run = how.runs[i]!;
    copyBytes(inline, used, (used += run[1] - run[0]), buffer, at + run[0]);
  }
  if (!stateful || !context || isUnspecified(how)) return;
  // RFC 3306: a multicast address holds a prefix of at most 64 bits, after its length.
  if (multicast) buffer.set([Math.min(context.length, 64), ...context.address.subarray(0, 8)], at + 3);
  else applyPrefix(buffer, context, at);
}

export interface CompressedAddress extends Pick<AddressMode, 'multicast' | 'stateful' | 'mode'> {
  contextId: number;
  inline: Uint8Array;
}

/** The shortest form. Of equal ones, that with no context or the lowest. */
export function compressAddress(
  address: Uint8Array,
  end: 'source' | 'destination',
  interfaceId: Uint8Array | undefined,
  contexts: Contexts,
): CompressedAddress {
  const multicast = end === 'destination' && isMulticast(address);
  if (end === 'source' && address.every((byte) => byte === 0)) {
    return { multicast, stateful: true, mode: 0, contextId: 0, inline: NO_BYTES };
  }
  let best: CompressedAddress = { multicast, stateful: false, mode: 0, contextId: 0, inline: address };
  for (let id = -1; id < 16; id++) {
    const context = id < 0 ? undefined : contexts.get(id);
    for (let mode = 0; mode < 4 && (id < 0 || context); mode++) {
      const how = addressMode(multicast, id >= 0, mode);
      if (!how || isUnspecified(how) || (!multicast && mode === 3 && !interfaceId)) continue;
      if (how.inlineLength >= best.inline.length) continue;
      const inline = concatBytes(how.runs.map(([start, stop]) => address.subarray(start, stop)));
      const expanded = new ByteWriter('6lowpan');
      expandAddress(expanded, how, inline, 0, interfaceId, context);
      if (equalBytes(expanded.written(), address)) best = { ...how, contextId: Math.max(id, 0), inline };
    }
  }
  return best;
}
