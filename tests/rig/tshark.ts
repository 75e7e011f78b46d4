import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Options that keep tshark from reading payloads. */
export const MAC_ALONE = 'zbee_nwk zbee_nwk_gp zbee_beacon zbip_beacon thread_bcn lwm 6lowpan wisun'
  .split(' ')
  .flatMap((name) => ['--disable-protocol', name]);

export const macKey = (key: string, index: number, hash = 'No hash') => [
  '-o',
  `uat:ieee802154_keys:"${key}","${index}","${hash}"`,
];
export const zigbeeKey = (key: string) => ['-o', `uat:zigbee_pc_keys:"${key}","Normal",""`];

/** With none of the user's settings. */
export function tsharkOutput(file: string | Uint8Array, options: string[]): string {
  const folder = mkdtempSync(join(tmpdir(), 'framedeck-'));
  try {
    const path = typeof file === 'string' ? file : join(folder, 'capture');
    if (typeof file !== 'string') writeFileSync(path, file);
    return execFileSync('tshark', ['-n', '-r', path, ...options], {
      env: { ...process.env, WIRESHARK_CONFIG_DIR: folder },
      encoding: 'utf8',
      maxBuffer: 1 << 28,
      stdio: 'pipe',
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** tshark's values of these fields for each frame. */
export function tshark(file: string | Uint8Array, fields: string[], options: string[] = []): string[][] {
  // From version 4.2 on, booleans are spelt as words.
  const spelt = (value: string) => value.replace(/\bTrue\b/g, '1').replace(/\bFalse\b/g, '0');
  return tsharkOutput(file, ['-T', 'fields', ...fields.flatMap((name) => ['-e', name]), ...options])
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t').map(spelt));
}

/**
 * As `tshark`, for each of several pcap files, in one run: a start takes longer than a small file. What tshark learns
 * from one file counts in the next, and frames are numbered through.
 */
export function tsharkEach(pcaps: string[], fields: string[], options: string[] = []): string[][][] {
  // Each file becomes an interface of its own.
  const merged = execFileSync('mergecap', ['-a', '-I', 'none', '-F', 'pcapng', '-w', '-', ...pcaps], {
    maxBuffer: 1 << 28,
    stdio: 'pipe',
  });
  const rows = tshark(merged, ['frame.interface_id', ...fields], options);
  return pcaps.map((_, place) => rows.filter(([id]) => Number(id) === place).map((row) => row.slice(1)));
}

/** For each display filter, the numbers of the frames that it selects. One run answers all, where `-Y` takes one each. */
export function tsharkSelections(
  file: string | Uint8Array,
  filters: string[],
  options: string[] = [],
): Set<number>[] {
  const script = fileURLToPath(new URL('selections.lua', import.meta.url));
  const extensions = [`lua_script:${script}`, ...filters.map((filter) => `lua_script1:${filter}`)];
  const output = tsharkOutput(file, ['-q', ...extensions.flatMap((each) => ['-X', each]), ...options]);
  const selections = filters.map(() => new Set<number>());
  for (const line of output.split('\n').slice(0, -1)) {
    const [place, number] = line.split('\t').map(Number);
    selections[place - 1].add(number);
  }
  return selections;
}
