/** Which layers a dissection reads, and which it traces. Not reading the others is what makes a large capture quick. */
import { wants } from '../../codecs/core/field.js';
import { type Field, type Trace, capture } from '../../codecs/index.js';
import { OUTCOME_FIELDS, RECORD_FIELDS } from './frame-fields.js';
import type { Registry } from './registry.js';

export interface Demand {
  /** Every layer is read to its end. */
  readonly thorough: boolean;
  /** Both by the layer's place in the list. */
  readonly reads: readonly boolean[];
  readonly traces: readonly boolean[];
  /** Whether it wants a field that a frame may have whatever its layers are. */
  readonly ofAnyFrame: boolean;
  /** Whether it wants a field that a later frame can change. */
  readonly late: boolean;
}

export function demandOfTrace(registry: Registry, trace: Trace): Demand {
  const wantsAny = (...tables: readonly Readonly<Record<string, Field>>[]): boolean =>
    tables.some((fields) => Object.values(fields).some((field) => wants(trace, field)));
  const thorough = wantsAny(OUTCOME_FIELDS);
  const traces = registry.layers.map(({ fields }) => thorough || wantsAny(...fields));
  const ofAnyFrame = thorough || wantsAny(RECORD_FIELDS, capture.FIELDS);
  const late =
    thorough ||
    registry.layers.some(({ lateFields = [] }) => lateFields.some((field) => wants(trace, field)));
  return { thorough, reads: registry.leadingTo(traces), traces, ofAnyFrame, late };
}

/** One that is not thorough reads only the layers that learn. */
export function demandOfFirstPass(registry: Registry, thorough: boolean): Demand {
  const goals = registry.layers.map(({ learns = false }) => thorough || learns);
  return { ...untraced(registry, goals), thorough };
}

/** For finding where one layer starts. */
export function demandOfEntry(registry: Registry, layerId: number): Demand {
  return untraced(
    registry,
    registry.layers.map((_, id) => id === layerId),
  );
}

/** For a first pass that also traces. */
export function bothDemands(first: Demand, traced: Demand): Demand {
  return {
    ...traced,
    thorough: first.thorough,
    reads: first.reads.map((reads, id) => reads || traced.reads[id]!),
  };
}

function untraced(registry: Registry, goals: boolean[]): Demand {
  const traces = goals.map(() => false);
  return { thorough: false, reads: registry.leadingTo(goals), traces, ofAnyFrame: false, late: false };
}
