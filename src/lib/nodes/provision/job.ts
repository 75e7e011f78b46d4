/** Takes one node from wherever it is to "verified". Any step may have been done before, and is then left out. */
import { equalBytes } from '../../codecs/core/bytes.js';
import { nodeLink, parseHex, toHex } from '../../codecs/index.js';
import { LinkError, isLinkError } from '../errors.js';
import type { Sighting } from '../exchange.js';
import type { PairingRequest } from '../fleet.js';
import { isSpokenFor } from '../hosts.js';
import { fingerprintOf } from '../identity.js';
import type { Host, Snapshot } from '../store.js';
import { type Job, jobFor } from './plan.js';
import type { Outcome } from './run-store.js';
import { type Comparison, compare, describeFault } from './values.js';

/** What may be done to one node under a batch's confirmation. */
export interface NodeActions {
  host(): Promise<Host | undefined>;
  /** It was paired here, and has not been reset from here since. */
  wasForgotten(): Promise<boolean>;
  forget(): Promise<void>;
  pair(request: Pick<PairingRequest, 'setupCode' | 'again' | 'useShownCode'>): Promise<void>;
  trust(sighting: Sighting): Promise<void>;
  read(): Promise<Snapshot>;
  write(before: Snapshot, changes: nodeLink.Change[]): Promise<void>;
  revertTrial(trialId: number): Promise<void>;
}

export interface Progress {
  /** As it was stored when this try began. */
  before: Partial<Outcome>;
  /** Resolves once it is on disk. */
  note(change: Partial<Outcome>): Promise<void>;
  doing(step: string): void;
}

/** Throws if the node does not end up verified, or waiting for the user's word. */
export async function carryOut(
  job: Job,
  sighting: Sighting,
  node: NodeActions,
  progress: Progress,
): Promise<Partial<Outcome>> {
  const question = await takeOn(job, sighting, node, progress);
  if (question) return question;

  progress.doing('Reading');
  let snapshot = await node.read();
  if (snapshot.trialId !== 0) {
    // An earlier try was cut off in its trial, and the values in force are not the stored ones.
    await node.revertTrial(snapshot.trialId);
    snapshot = await node.read();
  }
  const secretsAreWritten = snapshot.revision === progress.before.expectedRevision;
  const { wanted } = jobFor(job, snapshot.settings);
  let found = possible(compare(snapshot, wanted));
  if (found.some(({ verdict }) => verdict === 'differs' || (verdict === 'unknown' && !secretsAreWritten))) {
    progress.doing('Writing');
    const changes = found.flatMap(({ change }) => change ?? []);
    // A write of secrets alone leaves no sign that it was ours, so that one would be made again.
    const visible = found.some(({ verdict }) => verdict === 'differs');
    await progress.note({
      expectedRevision: visible
        ? snapshot.revision + nodeLink.splitChanges(snapshot.settings, changes).length
        : undefined,
    });
    await node.write(snapshot, changes);
    progress.doing('Reading back');
    snapshot = await node.read();
    found = possible(compare(snapshot, wanted));
  }
  const wrong = found.find(({ verdict }) => verdict === 'differs');
  if (wrong) {
    throw new LinkError(
      'BadReply',
      describeFault(wrong.wanted, `The node took the change, but reads back ${wrong.found}`),
    );
  }
  if (snapshot.trialId !== 0) throw new LinkError('Unsure', 'Someone else has begun a trial on the node');
  return {
    state: 'verified',
    name: (await node.host())?.name,
    readBack: found.map((each) => [each.wanted.key, each.found]),
  };
}

/** Pairs the node if it needs that. Returns the question, if one must come first. */
async function takeOn(
  job: Job,
  sighting: Sighting,
  node: NodeActions,
  progress: Progress,
): Promise<Partial<Outcome> | undefined> {
  const { before } = progress;
  const { nodeKey, paired } = sighting.context;
  const host = await node.host();
  const is = (key: Uint8Array | undefined): boolean => key !== undefined && equalBytes(key, nodeKey);
  if (is(host?.key) || (paired && is(host?.newKey))) return undefined;

  const accepted = before.otherKey?.accepted && before.otherKey.key === toHex(nodeKey);
  const question = (reason: string): Partial<Outcome> => ({
    state: 'question',
    reason,
    otherKey: { key: toHex(nodeKey), fingerprint: fingerprintOf(nodeKey), accepted: false },
  });
  if (isSpokenFor(host) && !accepted && !is(host?.newKey)) {
    return question(
      'This id is paired here under another node key. That is so after a factory reset; otherwise another device may be using the id',
    );
  }
  const forgotten = paired && !host && (await node.wasForgotten());
  if (forgotten && !accepted && sighting.carrier.overAir) {
    return question(
      'This id was paired here and then forgotten, so its key cannot be checked. On the air, anyone can claim to be this node',
    );
  }
  if (paired && !accepted && !forgotten) throw someoneElses();
  progress.doing('Pairing');
  if (paired) {
    await node.trust(sighting);
    if (!host) await checkAdmitted(node);
    return undefined;
  }
  const setupCode = job.setupCode ? parseHex(job.setupCode) : undefined;
  try {
    await node.pair({ setupCode, again: true });
  } catch (error) {
    // The code in the vault is that of the device which had the id before.
    if (!accepted || setupCode || sighting.carrier.overAir || !isLinkError(error, 'WrongCode')) throw error;
    await node.pair({ again: true, useShownCode: true });
  }
  return undefined;
}

/** A forgotten node may have been reset by its button since, and paired by another. */
async function checkAdmitted(node: NodeActions): Promise<void> {
  try {
    await node.read();
  } catch (error) {
    if (!isLinkError(error, 'NotAdmitted')) throw error;
    await node.forget();
    throw someoneElses();
  }
}

function someoneElses(): LinkError {
  return new LinkError(
    'AlreadyPaired',
    'It is paired with someone else. Reset it, or if they have admitted you, press Use on the Nodes page',
  );
}

function possible(comparisons: Comparison[]): Comparison[] {
  const impossible = comparisons.find(({ verdict }) => verdict === 'impossible');
  if (impossible) {
    throw new LinkError(
      'NotAllowed',
      `${describeFault(impossible.wanted, impossible.found)}. No setting was changed`,
    );
  }
  return comparisons;
}
