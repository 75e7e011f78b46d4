/** A Zigbee network frame, and the layers in it. */
import { attempt } from '../../codecs/core/error.js';
import { spanOf } from '../../codecs/core/reader.js';
import { CodecError, type wpan, zigbee } from '../../codecs/index.js';
import { traceData } from './data.js';
import type { Reading } from './guess.js';
import type { Payload } from './lowpan.js';
import { type Opening, report, tryKeys } from './opening.js';
import type { Visit } from './visit.js';

/** It does not throw: a problem comes with the evidence that was gathered up to there. */
export function readZigbee({ source, bytes, visit }: Payload): Reading {
  const { header, trace, tally, knowledge, pan, index } = visit;
  const reading: Reading = { evidence: 'weak' };
  const problem = attempt(() => {
    const nwk = zigbee.decodeNwk(source, spanOf(source, bytes, trace));
    const { sealed } = nwk;
    const usual =
      nwk.type === 'inter-pan' || (typeof header.src === 'number' && typeof header.dst === 'number');
    if (usual && !sealed) reading.evidence = 'plausible';
    if (usual && sealed?.keyId === zigbee.KEY_ID.network && sealed.sender !== undefined) {
      reading.evidence = 'likely';
    }
    if (reading.evidence === 'likely' && tally) {
      knowledge.learnPair(pan, header.src, sealed!.sender, index, knowledge.zigbeePairs);
      knowledge.learnPair(pan, nwk.source, nwk.source64, index, knowledge.zigbeePairs);
      knowledge.learnPair(pan, nwk.destination, nwk.destination64, index, knowledge.zigbeePairs);
    }
    const plain = sealed ? open(sealed, header.src, 'Decrypted NWK payload', visit) : nwk.payload;
    if (!plain) return;
    if (sealed) reading.evidence = 'sure';
    const [inner, span] = [sealed ? plain : source, spanOf(sealed ? plain : source, plain, trace)];
    if (nwk.type === 'command') zigbee.decodeNwkCommand(inner, span);
    else {
      readAps(
        inner,
        zigbee.decodeAps(inner, { ...span, version: nwk.version }),
        nwk.source64 ?? nwk.source,
        visit,
      );
    }
  });
  return problem instanceof CodecError ? { ...reading, problem } : reading;
}

function readAps(
  outer: Uint8Array,
  aps: zigbee.ApsFrame,
  from: wpan.Address | undefined,
  visit: Visit,
): void {
  const plain = aps.sealed ? open(aps.sealed, from, 'Decrypted APS payload', visit) : aps.payload;
  if (!plain) return;
  const source = aps.sealed ? plain : outer;
  if (aps.type !== 'command') return traceData(visit.trace, plain, source);
  const { key } = zigbee.decodeApsCommand(source, spanOf(source, plain, visit.trace));
  if (key && visit.tally) visit.knowledge.learnKey(key, visit.index);
}

function open(
  sealed: zigbee.Sealed,
  from: wpan.Address | undefined,
  label: string,
  visit: Visit,
): Uint8Array | undefined {
  const { knowledge, pan, index } = visit;
  const senders = knowledge.candidatesFor(pan, sealed.sender ?? from, index);
  const openWith = (key: Uint8Array): Uint8Array | undefined =>
    senders.reduce<Uint8Array | undefined>(
      (plain, sender) => plain ?? zigbee.open(sealed, zigbee.keyFor(sealed.keyId, key), sender),
      undefined,
    );

  let opening: Opening & { plain?: Uint8Array } = tryKeys(
    knowledge,
    sealed.keyId === zigbee.KEY_ID.network ? 'Zigbee network' : 'Zigbee link',
    openWith,
  );
  for (const { value, since } of knowledge.sentKeys) {
    const plain = !opening.plain && openWith(value);
    if (plain) opening = { state: 'opened', role: `the key that was sent in frame ${since + 1}`, plain };
  }
  if (senders.length === 0) opening = { state: 'unknown-sender' };
  report(opening, visit);
  if (opening.plain) visit.trace?.source(label, opening.plain);
  else if (visit.tally) knowledge.want(senders.length === 0 ? 'sender' : 'key');
  return opening.plain;
}
