import { type Trace, varta } from '../../codecs/index.js';
import { formatValue } from '../views/format.js';
import type { FieldValues } from '../views/values.js';
import type { LocatedFrame, Protocol } from '../protocols/protocol.js';

const F = varta.FIELDS;

/** Empty if the values hold no heartbeat. */
export function summarizeVarta(values: FieldValues): string {
  if (values.first(F.frame) === undefined) return '';
  const labelled = (label: string, field: typeof F.pid): string | false =>
    values.first(field) !== undefined && `${label} ${formatValue(field, values.first(field)!)}`;
  return [
    'Heartbeat',
    varta.STATUSES[values.number(F.status) ?? -1],
    labelled('pid', F.pid),
    values.number(F.terminal) ? 'terminal' : labelled('nonce', F.nonce),
    values.first(F.payload) !== 0n && labelled('payload', F.payload),
  ]
    .filter(Boolean)
    .join(', ');
}

function decode({ record: { bytes }, start, end }: LocatedFrame, trace?: Trace): void {
  varta.decodeFrame(bytes, { start, end, trace });
}

export const vartaProtocol: Protocol = {
  label: 'Varta',
  fields: [F],
  createDissector: () => ({ learn: decode, describe: decode }),
  summarize: (values) => ({ kind: 'other', source: '', destination: '', info: summarizeVarta(values) }),
};
