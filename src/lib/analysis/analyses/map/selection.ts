/** The display filter that gives the very frames that a stats has counted for a device or a link. */
import { wpan } from '../../../codecs/index.js';
import type { FlowStats, Endpoint } from './flow-stats.js';
import { endpointsOf } from './graph.js';
import { tenuresOf } from './tenures.js';

type Role = 'src' | 'dst';
/** With its operator, so that it is bracketed only where it must be. */
type Test = { text: string; operator?: '&&' | '||' };
type Part = Test | string | false;

function join(operator: '&&' | '||', parts: Part[]): Test {
  const tests = parts.flatMap<Test>((part) => (typeof part === 'string' ? { text: part } : part || []));
  if (tests.length === 1) return tests[0]!;
  const texts = tests.map((test) =>
    (test.operator ?? operator) === operator ? test.text : `(${test.text})`,
  );
  return { text: texts.join(` ${operator} `), operator };
}

const all = (...parts: Part[]): Test => join('&&', parts);
const any = (...parts: Part[]): Test => join('||', parts);

/** An address is in the PAN that is written beside it, or if that is absent or 0xffff, in the frame's other one. */
function inPan({ interPan }: FlowStats, pan: number, role: Role): Part {
  if (pan === wpan.BROADCAST) {
    return '!(wpan.src_pan != 0xffff || wpan.dst_pan != 0xffff || wpan.frame_type == 2)';
  }
  const id = wpan.formatAddress(pan);
  return all(
    any(`wpan.dst_pan == ${id}`, `wpan.src_pan == ${id}`),
    interPan && `!(wpan.${role}_pan != ${id} && wpan.${role}_pan != 0xffff)`,
  );
}

/** With no role, as either end. */
function isAt(stats: FlowStats, endpoint: Endpoint, role?: Role): Test {
  const isShort = endpoint.kind === 'short';
  if (!role && (!isShort || stats.interPan)) {
    return any(isAt(stats, endpoint, 'src'), isAt(stats, endpoint, 'dst'));
  }
  if (endpoint.kind === 'commune') return all(`commune.${role === 'src' ? 'tx' : 'rx'} == ${endpoint.id}`);
  const address = wpan.formatAddress(endpoint.address);
  // A frame from a short address may have a `wpan.src64` too, which goes by less than the map knows.
  if (!isShort) return all(`wpan.${role}64 == ${address}`, role === 'src' && '!wpan.src16');
  const [tenure, next] = tenuresOf(stats.addresses, endpoint.pan, endpoint.address).slice(endpoint.tenure);
  return all(
    `wpan.${role ?? 'addr'}16 == ${address}`,
    inPan(stats, endpoint.pan, role ?? 'src'),
    tenure!.from > 0 && `frame.number > ${tenure!.from}`,
    next !== undefined && `frame.number <= ${next.from}`,
  );
}

/** For one device, or for the link between two. Nothing if the stats does not have them. */
export function filterFor(stats: FlowStats, ids: readonly string[]): string | undefined {
  const ends = ids.map((id) => endpointsOf(stats, id));
  const [a, b] = ends;
  if (!a || ends.some(({ length }) => length === 0)) return undefined;
  const is = (device: Endpoint[], role?: Role): Test => any(...device.map((end) => isAt(stats, end, role)));
  const isMac = a[0]!.kind !== 'commune';
  return all(
    b ? any(all(is(a, 'src'), is(b, 'dst')), all(is(b, 'src'), is(a, 'dst'))) : is(a),
    isMac && 'wpan.fcs_ok == 1',
    // Only a MAC frame that can be read to its end has these.
    isMac && stats.malformed && any('wpan.addr16', 'wpan.addr64'),
    stats.full && `frame.number <= ${stats.counted}`,
  ).text;
}
