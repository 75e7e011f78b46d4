/** What can be said of a sheet before a run, with no node and no vault. */
import { printable } from '../../lib/codecs/core/text.js';
import { checkHeadings } from '../../lib/nodes/provision/headings.js';
import { checkJobs, jobsOf } from '../../lib/nodes/provision/plan.js';
import type { Profile } from '../../lib/nodes/provision/profile.js';
import { THREAD_DATASET } from '../../lib/nodes/provision/values.js';
import { MAX_SHEET_BYTES, type Sheet, SheetError, readSheet } from '../../lib/nodes/sheet/index.js';
import type { Host } from '../../lib/nodes/store.js';

export interface SheetCheck {
  nodes: number;
  withCodes: number;
  keys: string[];
  /** While there are any, the run cannot start. */
  problems: string[];
  /** What is likely to fail, though only the nodes can tell. */
  warnings: string[];
  notes: string[];
}

/** One byte past the limit is enough to have it refused. */
export async function sheetIn(source: Blob | string): Promise<Sheet> {
  return readSheet(
    typeof source === 'string'
      ? source
      : new Uint8Array(await source.slice(0, MAX_SHEET_BYTES + 1).arrayBuffer()),
  );
}

export async function checkSheet(
  source: Blob | string,
  hosts: readonly Host[],
  profile: Profile | undefined,
): Promise<SheetCheck> {
  const sheet = await sheetIn(source).catch((error: unknown) => {
    if (error instanceof SheetError) return error;
    throw error;
  });
  if (sheet instanceof SheetError) {
    const problems = sheet.problems.map(({ message }) => message);
    return { nodes: 0, withCodes: 0, keys: [], problems, warnings: [], notes: [] };
  }
  const jobs = jobsOf(sheet, profile, new Map());
  const { warnings, unchecked } = checkHeadings(sheet, hosts, profile);
  const keys = [...new Set(jobs.flatMap(({ wanted }) => wanted.map(({ key }) => key)))];
  const notes = [
    ...sheet.notes,
    unchecked.length > 0 &&
      `No known node describes ${unchecked.join(', ')} yet. Each node checks them before anything is written to it.`,
    keys.includes(THREAD_DATASET) &&
      'Boards with the OpenThread CLI get the dataset alone, over the cable. That path is not signed.',
  ];
  return {
    nodes: jobs.length,
    withCodes: jobs.filter(({ setupCode }) => setupCode).length,
    keys: keys.map(printable),
    problems: checkJobs(jobs, hosts, profile),
    warnings,
    notes: notes.filter((note) => note !== false),
  };
}
