/** `npm run bench -- decode [FRAMES]`: six `-e` fields of three large captures, beside tshark. FRAMES sizes the first, and the others in proportion. */
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { THREAD_CAPTURE, THREAD_KEY } from '../tests/rig/captures.js';
import { ROOT, SHARED } from '../tests/rig/programs.js';
import { macKey, zigbeeKey } from '../tests/rig/tshark.js';
import { linesOf, timed } from './peers.js';
import { CONTIKI, repeated } from './workload.js';

interface Workload {
  name: string;
  sample: string;
  frames: number;
  fields: string[];
  keys: string[];
  /** The options that give tshark one of the keys. */
  peerOptionsOf?: (key: string) => string[];
  /** How many times as fast as tshark. */
  target: number;
}

interface Run {
  seconds: number;
  megabytes: number;
}

const [total = 1_000_000] = process.argv.slice(3).map(Number);
const ROUNDS = 3;
const IP_FIELDS = ['frame.number', 'wpan.seq_no', 'wpan.src64', 'wpan.dst_pan', 'ipv6.src', 'udp.dstport'];

const WORKLOADS: Workload[] = [
  { name: 'Contiki, clear', sample: CONTIKI, frames: total, fields: IP_FIELDS, keys: [], target: 6 },
  {
    name: 'Thread, with its key',
    sample: THREAD_CAPTURE,
    frames: Math.ceil(0.4 * total),
    fields: IP_FIELDS,
    keys: [THREAD_KEY],
    peerOptionsOf: (key) => macKey(key, 0, 'Thread hash'),
    target: 3,
  },
  {
    name: 'Zigbee, with four keys',
    sample: join(SHARED, 'captures', 'field', 'lab-scenario.pcapng'),
    frames: Math.ceil(0.5 * total),
    fields: [
      'frame.number',
      'wpan.seq_no',
      'wpan.src16',
      'zbee_nwk.src',
      'zbee_aps.cluster',
      'zbee_aps.counter',
    ],
    // Only the last fits.
    keys: [
      '5a6967426565416c6c69616e63653039',
      '0f1e2d3c4b5a69788796a5b4c3d2e1f0',
      'a1b2c3d4e5f60718293a4b5c6d7e8f90',
      '2fd6b1b929e883d274478f3a2bf8d4ef',
    ],
    peerOptionsOf: zigbeeKey,
    target: 3,
  },
];

function medianOf(runs: Run[]): Run {
  const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1]!;
  return {
    seconds: median(runs.map(({ seconds }) => seconds)),
    megabytes: median(runs.map(({ megabytes }) => megabytes)),
  };
}

const formatRun = ({ seconds, megabytes }: Run) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;

async function measure({ sample, frames, fields, keys, peerOptionsOf, target }: Workload, profile: string) {
  const file = repeated(sample, frames);
  const columns = fields.flatMap((field) => ['-e', field]);
  const peerArgs = [
    '-r',
    file,
    ...keys.flatMap((key) => peerOptionsOf?.(key) ?? []),
    '-T',
    'fields',
    ...columns,
  ];
  const ourArgs = ['decode', file, ...keys.flatMap((key) => ['--key', key]), ...columns];
  const peerRuns: Run[] = [];
  const ourRuns: Run[] = [];
  // They take turns, so that a busy spell of the machine slows both.
  for (let round = 0; round < ROUNDS; round++) {
    peerRuns.push(await timed('tshark', 'tshark', peerArgs, { WIRESHARK_CONFIG_DIR: profile }));
    ourRuns.push(await timed('framedeck', process.execPath, [join(ROOT, 'bin/framedeck.js'), ...ourArgs]));
  }
  // Only now, since collecting a million strings would take a core from the next run.
  const [lines, expected] = [linesOf('framedeck'), linesOf('tshark')];
  if (lines.length !== expected.length) throw new Error('The two printed different numbers of frames');
  const differing = lines.filter((line, i) => line !== expected[i]).length;
  const [ours, peer] = [medianOf(ourRuns), medianOf(peerRuns)];
  return {
    Frames: frames,
    Framedeck: formatRun(ours),
    tshark: formatRun(peer),
    Ratio: Number((peer.seconds / ours.seconds).toFixed(1)),
    Target: target,
    'Lines that differ': differing,
  };
}

const table: Record<string, object> = {};
/** Empty, so that the user's own keys and preferences do not count. */
const profile = mkdtempSync(join(tmpdir(), 'framedeck-wireshark-'));
try {
  for (const workload of WORKLOADS) {
    if (existsSync(workload.sample)) table[workload.name] = await measure(workload, profile);
    else console.log(`${workload.name}: skipped, since there is no ${workload.sample}`);
  }
} finally {
  rmSync(profile, { recursive: true });
}
console.log(
  `The median of ${ROUNDS} runs; ${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`,
);
console.table(table);
