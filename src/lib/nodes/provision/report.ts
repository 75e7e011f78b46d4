import { csvFile, idCell } from '../log-export.js';
import type { Outcome } from './run-store.js';

/** Values are as they were read back, where a secret is only "set". */
export function reportOf(outcomes: readonly (Outcome & { row: number })[]): Blob {
  const keys = [...new Set(outcomes.flatMap(({ readBack = [] }) => readBack.map(([key]) => key)))].filter(
    (key) => key !== 'name',
  );
  const rows = outcomes.map(({ row, nodeId, name = '', state, reason = '', timeMs, via = '', readBack }) => {
    const values = new Map(readBack);
    const time = timeMs === undefined ? '' : new Date(timeMs).toISOString();
    return [
      String(row),
      idCell(nodeId),
      name,
      state,
      reason,
      time,
      via,
      ...keys.map((key) => values.get(key) ?? ''),
    ];
  });
  return csvFile([['row', 'id', 'name', 'state', 'reason', 'time', 'via', ...keys], ...rows]);
}
