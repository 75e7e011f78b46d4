import { wpan } from '../../codecs/index.js';
import type { Summary } from '../dissection/layer.js';
import { content, formatted, joinParts, labelled, named } from '../dissection/wording.js';
import { CLOSED, DECRYPTION_FIELDS } from '../keys/results.js';
import type { FieldValues } from '../views/values.js';
import { RELATED_FIELDS } from './wpan-fields.js';

const F = wpan.FIELDS;
const KINDS: readonly string[] = ['beacon', 'data', 'ack', 'command'];

/** It tells of the highest layer, and of how the innermost secured one fared. A beacon keeps its own words too. */
export function summarizeMac(values: FieldValues, inner: Summary | undefined): Summary {
  const kind = KINDS[values.number(F.type) ?? -1];
  const state = values.all(DECRYPTION_FIELDS.state).at(-1) as string | undefined;
  const closed = CLOSED[state as keyof typeof CLOSED] as string | undefined;
  return {
    kind,
    protocol: inner?.protocol ?? '802.15.4',
    source: formatted(values, F.src16, F.src64),
    destination:
      values.number(F.dst16) === wpan.BROADCAST ? 'Broadcast' : formatted(values, F.dst16, F.dst64),
    info: joinParts(
      closed && `Secured (${closed})`,
      values.has(RELATED_FIELDS.retryOf) && 'Retry',
      (!inner || kind === 'beacon') && ownWords(values),
      inner ? inner.info : content(values, F.payload),
      state === 'opened' && 'decrypted',
      state === 'unverified' && 'decrypted with no MIC to check',
    ),
  };
}

function ownWords(values: FieldValues): string {
  const pan =
    values.number(F.dstPan) === wpan.BROADCAST
      ? formatted(values, F.srcPan, F.dstPan)
      : formatted(values, F.dstPan, F.srcPan);
  return joinParts(
    named(values, F.command, 'Command') ?? F.type.names?.[values.number(F.type) ?? -1],
    labelled(values, 'seq', F.sequence),
    pan && `PAN ${pan}`,
    values.number(F.security) && !values.has(DECRYPTION_FIELDS.state) && 'secured',
    values.number(F.pending) && 'frame pending',
    values.number(F.associationPermit) && 'open to joining',
  );
}
