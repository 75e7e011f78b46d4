/** What the Send page shows of a plan, before anything is sent. */
import type { Hints } from '../../lib/analysis/keys/hints.js';
import { captureOf } from '../../lib/analysis/store/records.js';
import { type Detail, detailOf, previewOf } from '../../lib/analysis/views/views.js';
import { type ipv6, lowpan, nodeLink, type wpan } from '../../lib/codecs/index.js';
import type { PacketPlan } from '../../lib/compose/packet-draft.js';
import type { FrameCounters } from '../../lib/storage/frame-counters.js';
import { type Plan, packetOf, secured } from './framer.js';
import { type Protection, transmissionOf } from './packet-link.js';

export interface Preview {
  /** One for each fragment of a packet, and else one in all. */
  details: Detail[];
  /** Of each frame. */
  lengths: number[];
}

/**
 * With the true key, each keystroke would seal another text under one nonce, in bytes that can be copied and sent.
 * This one gives frames of the same shape.
 */
const STAND_IN_KEY = new Uint8Array(nodeLink.NETWORK_KEY_BYTES);

export async function previewPlan(
  plan: Plan,
  { counters, contexts }: { counters: FrameCounters; contexts: ReadonlyMap<number, ipv6.Prefix> },
  radioPan: number = nodeLink.NEW_NODE_TUNING.pan,
): Promise<Preview> {
  if (plan.protocol !== 'ipv6' && !plan.security) {
    return { details: [previewOf(plan)], lengths: plan.frames.map(({ length }) => length) };
  }
  const own = await counters.address();
  const protection = plan.security && { ...plan.security, key: STAND_IN_KEY };
  const frames =
    plan.protocol === 'ipv6'
      ? framesOf(plan, contexts, plan.pan ?? radioPan, own, protection)
      : [secured(plan.frames[0]!, protection!, { own, fromOwn: plan.security!.fromOwn, frameCounter: 0 })];
  const source: wpan.Address | undefined = plan.protocol === 'ipv6' ? plan.from : plan.security!.source;
  const hints: Hints = {
    keys: [{ key: STAND_IN_KEY, label: 'a stand-in' }],
    contexts,
    addresses: typeof source === 'number' ? [{ short: source, extended: own }] : [],
    keySequences: [],
  };
  const capture = captureOf({ protocol: 'wpan', frames }, 'none', { hints });
  const details = frames.map((_, index): Detail => {
    const detail = detailOf(capture, index);
    return { ...detail, tree: detail.tree.filter(({ name }) => name !== 'frame'), resend: undefined };
  });
  return { details, lengths: frames.map(({ length }) => length) };
}

function framesOf(
  plan: PacketPlan,
  contexts: lowpan.Contexts,
  pan: number,
  own: bigint,
  protection: Protection | undefined,
): Uint8Array[] {
  const { from = own, nextHop } = plan;
  const transmitter = new lowpan.Transmitter({ contexts });
  const packet = packetOf(plan, from, 0, 1);
  const length = transmitter.begin(transmissionOf({ packet, nextHop, protection }, pan, from, own));
  return Array.from({ length }, (_, frameCounter) => transmitter.next({ frameCounter }).frame);
}
