/** The address modes of IPHC (RFC 6282, 3.1.1). Compressing tries each against expanding, so the two cannot disagree. */
import { NO_BYTES, concatBytes, copyBytes, equalBytes } from '../core/bytes.js';
import { ByteWriter } from '../core/writer.js';
import { ADDRESS_BYTES, type Prefix, applyPrefix, isMulticast } from '../ipv6/address.js';
import { type Contexts, type IdSource, LINK_LOCAL, putInterfaceId } from './link.js';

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

const LINK_MULTICAST: Uint8Array = Uint8Array.of(0xff, 0x02);
const SHORT_MARK: Uint8Array = Uint8Array.of(0xff, 0xfe);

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
  const at = writer.length;
  const { buffer } = writer.zeros(ADDRESS_BYTES);
  if (multicast || !stateful) copyBytes(multicast ? LINK_MULTICAST : LINK_LOCAL, 0, 2, buffer, at);
  if (!multicast && mode === 2) copyBytes(SHORT_MARK, 0, 2, buffer, at + 11);
  if (!multicast && mode === 3 && interfaceId !== undefined) putInterfaceId(interfaceId, buffer, at + 8);
  let used = inlineStart;
  for (const run of how.runs) copyBytes(inline, used, (used += run[1] - run[0]), buffer, at + run[0]);
  if (!stateful || !context || isUnspecified(how)) return;
  // RFC 3306: a multicast address holds a prefix of at most 64 bits, after its length.
  if (multicast) buffer.set([Math.min(context.length, 64), ...context.address.subarray(0, 8)], at + 3);
  else applyPrefix(buffer.subarray(at), context);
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
