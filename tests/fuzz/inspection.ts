/** Everything that the app and the command line do with a capture, and what must hold of the results. */
import { EarlyLines } from '../../src/cli/early-lines.js';
import { fieldsFormat, summaryFormat } from '../../src/cli/formats.js';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { FIELD_TABLE, isKnownOnArrival } from '../../src/lib/analysis/views/fields.js';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import { jsonFormat } from '../../src/lib/analysis/views/json.js';
import { FlowStats } from '../../src/lib/analysis/analyses/map/flow-stats.js';
import { graphOf } from '../../src/lib/analysis/analyses/map/graph.js';
import { filterFor } from '../../src/lib/analysis/analyses/map/selection.js';
import { decryptionOf, learntIn } from '../../src/lib/analysis/views/decryption.js';
import { toPcapng } from '../../src/lib/analysis/views/save.js';
import { NetworkScan } from '../../src/lib/analysis/analyses/survey/network-scan.js';
import type { TreeNode } from '../../src/lib/analysis/views/tree.js';
import { detailOf } from '../../src/lib/analysis/views/views.js';
import { capture as files } from '../../src/lib/codecs/index.js';
import { draftOf } from '../../src/lib/compose/drafts.js';
import { joined } from '../rig/data.js';
import { check, checkInert, reach, reachWords } from './target.js';

const asJson = jsonFormat(undefined);
const asColumns = fieldsFormat([...FIELD_TABLE.values()]);
const EARLY_FIELDS = [...FIELD_TABLE.values()].filter(isKnownOnArrival);
const asLateColumns = fieldsFormat(EARLY_FIELDS);
const MOST_VIEWED = 40;

export function inspect(capture: DissectionPass) {
  for (let index = Math.max(0, capture.length - MOST_VIEWED); index < capture.length; index++) {
    view(capture, index);
  }

  compareEarlyLines(capture);

  const map = new FlowStats(capture);
  map.catchUp();
  const { devices, links } = graphOf(map);
  for (const ids of [
    ...devices.slice(0, 1).map(({ id }) => [id]),
    ...links.slice(0, 1).map(({ a, b }) => [a, b]),
  ]) {
    const filter = filterFor(map, ids)!;
    if (filter.length <= 10_000) new Filter(filter).matches(capture, 0);
  }
  const survey = new NetworkScan();
  survey.add(capture);
  for (const { name, evidence } of survey.networks) {
    checkInert(name, 'A network’s name');
    reachWords(evidence);
  }
  for (const state of Object.keys(decryptionOf(capture).states)) reach(state);
  learntIn(capture);

  const saved = files.decodeFile(joined([...toPcapng(capture)]));
  check(saved.records.length === capture.length, 'Saving loses frames');
}

function view(capture: DissectionPass, index: number) {
  checkInert(summaryFormat(capture, index), 'The row');
  const columns = asColumns(capture, index).split('\t');
  check(columns.length === FIELD_TABLE.size, 'A value of -e has a tab');
  checkInert(columns.join(''), 'A value of -e');
  const json = asJson(capture, index);
  checkInert(json, 'The JSON');
  JSON.parse(json);

  const { tree, problem, resend } = detailOf(capture, index);
  check(capture.isDamaged(index) === !!problem, 'The first pass and the tree differ on damage');
  if (problem) reachWords(problem.message);
  if (resend) draftOf(resend.protocol, resend.frames);
  const nodes = flatten(tree);
  for (const { name, label, text } of nodes) {
    reach(name);
    checkInert(label + text, 'The tree');
  }
  // Each input tries one, and always the same.
  const { name, filter } = nodes[json.length % nodes.length];
  check(new Filter(filter).matches(capture, index), `The filter of ${name} misses its own frame`);
}

/** What `-e` prints in the pass that learns must be what a second reading gives. */
function compareEarlyLines({ layout, knowledge: { hints }, store }: DissectionPass) {
  const early = new EarlyLines(EARLY_FIELDS);
  const capture = new DissectionPass({ layout, hints }, store).settled((pass) => early.gather(pass));
  const { start = 0, chunks = [] } = early.after(capture) ?? {};
  for (const [i, line] of Buffer.concat(chunks).toString().split('\n').slice(0, -1).entries()) {
    const [first, second] = [line, asLateColumns(capture, start + i)].map((each) => each.split('\t'));
    const differing = EARLY_FIELDS.find((_, column) => first[column] !== second[column]);
    check(!differing, `${differing?.name} differs in the pass that learns`);
  }
}

function flatten(tree: TreeNode[]) {
  const nodes = [...tree];
  for (const { children } of nodes) for (const child of children) nodes.push(child);
  return nodes;
}
