/** Everything that the app and the command line do with a capture, and what must hold of the results. */
import { summaryFormat } from '../../src/cli/formats.js';
import { isDeepStrictEqual } from 'node:util';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { FIELD_TABLE } from '../../src/lib/analysis/views/fields.js';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import { jsonFormat, valuesOf } from '../../src/lib/analysis/views/json.js';
import { FlowStats } from '../../src/lib/analysis/analyses/map/flow-stats.js';
import { graphOf } from '../../src/lib/analysis/analyses/map/graph.js';
import { filterFor } from '../../src/lib/analysis/analyses/map/selection.js';
import { decryptionOf, learntIn } from '../../src/lib/analysis/views/decryption.js';
import { toPcapng } from '../../src/lib/analysis/views/save.js';
import { NetworkScan } from '../../src/lib/analysis/analyses/survey/network-scan.js';
import { Sightings } from '../../src/lib/analysis/analyses/survey/sightings.js';
import { ChosenValues } from '../../src/lib/analysis/views/values.js';
import type { TreeNode } from '../../src/lib/analysis/views/tree.js';
import { detailOf } from '../../src/lib/analysis/views/views.js';
import { capture as files } from '../../src/lib/codecs/index.js';
import { draftOf } from '../../src/lib/compose/drafts.js';
import { rowsOf } from '../rig/captures.js';
import { joined } from '../rig/data.js';
import { tapFirstPass } from '../rig/taps.js';
import { check, checkInert, reach, reachWords } from './target.js';

const asJson = jsonFormat(undefined);
const ALL_FIELDS = [...FIELD_TABLE.values()];
const MOST_VIEWED = 40;

/** What a pass must feed to be inspected. */
export const ANALYSES = [FlowStats, Sightings];

export function inspect(capture: DissectionPass) {
  const { layout, knowledge, store } = capture;
  const options = { layout, hints: knowledge.hints };
  const shallow = new DissectionPass({ ...options, shallow: true }, store).settled();
  const start = Math.max(0, capture.length - MOST_VIEWED);
  for (let index = start; index < capture.length; index++) view(capture, shallow, index);
  for (const values of rowsOf(capture, ALL_FIELDS, start)) {
    check(values.length === ALL_FIELDS.length, 'A value of -e has a tab');
    checkInert(values.join(''), 'A value of -e');
  }

  // Each input tries one kind of pass, and always the same.
  const isOdd = store.length > 0 && store.at(0).bytes.length % 2 === 1;
  const { difference } = tapFirstPass(store, { ...options, shallow: isOdd });
  check(!difference, `${difference?.name} differs in the first pass`);

  const map = capture.analysis(FlowStats);
  const { devices, links } = graphOf(map);
  for (const ids of [
    ...devices.slice(0, 1).map(({ id }) => [id]),
    ...links.slice(0, 1).map(({ a, b }) => [a, b]),
  ]) {
    const filter = filterFor(map, ids)!;
    if (filter.length <= 10_000) new Filter(filter).matches(capture, 0);
  }
  const survey = new NetworkScan();
  survey.add(capture.analysis(Sightings));
  for (const { name, evidence } of survey.networks) {
    checkInert(name, 'A network’s name');
    reachWords(evidence);
  }
  for (const state of Object.keys(decryptionOf(capture).states)) reach(state);
  learntIn(capture);

  const saved = files.decodeFile(joined([...toPcapng(capture)]));
  check(saved.records.length === capture.length, 'Saving loses frames');
}

function view(capture: DissectionPass, shallow: DissectionPass, index: number) {
  checkInert(summaryFormat(capture, index), 'The row');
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
  check(new Filter(filter).matches(shallow, index), `The filter of ${name} misses it after a shallow pass`);

  const field = FIELD_TABLE.get(name)!;
  const whole = valuesOf(capture, index).all(field);
  for (const pass of [capture, shallow]) {
    const alone = new ChosenValues([field]);
    pass.dissect(index, alone);
    check(isDeepStrictEqual(alone.valuesIn(0), whole), `${name} differs when it is asked for alone`);
  }
}

function flatten(tree: TreeNode[]) {
  const nodes = [...tree];
  for (const { children } of nodes) for (const child of children) nodes.push(child);
  return nodes;
}
