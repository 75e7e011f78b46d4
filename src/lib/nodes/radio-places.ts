/** Where a node is on 802.15.4, by its addresses and its `radio.` settings. */
import { nodeLink } from '../codecs/index.js';
import { UNKNOWN_KEY } from '../codecs/node-link/radio.js';
import { valuesByKey } from './reading.js';
import type { Host, Snapshot } from './store.js';

type Place = nodeLink.RadioPlace;

export function placesIn(addresses: readonly string[]): Place[] {
  return addresses.flatMap((address) => nodeLink.radioPlaceOf(address) ?? []);
}

/** Where a known node may be, the likeliest first. None for a node that has shown no such radio. */
export function placesOf({ nodeId, addresses, snapshot }: Host): Place[] {
  const stored = placesIn(addresses);
  return stored.length > 0 || !snapshot ? stored : placesIn(settledAddresses(nodeId, [], snapshot));
}

/** The id of the key that these changes give a node, if they give it one. */
export function newKeyIdIn(changes: readonly nodeLink.Change[]): string | undefined {
  const key = changes.find((change) => change.key === 'radio.key')?.value;
  return key?.length ? nodeLink.keyIdOf(key) : undefined;
}

export function placeAfter(place: Place, changes: readonly nodeLink.Change[]): Place {
  const values = new Map(changes.map(({ key, value }) => [key, value]));
  return { ...retuned(place, values), keyId: values.has('radio.key') ? newKeyIdIn(changes) : place.keyId };
}

/**
 * The addresses, with the radio ones brought in line with settings that the node has stored. A reading shows only
 * whether there is a key, so every key that it may be is kept, unless `provedKeyId` says which.
 */
export function settledAddresses(
  nodeId: string,
  addresses: readonly string[],
  snapshot: Snapshot,
  provedKeyId?: string,
): string[] {
  const values = valuesByKey(snapshot);
  const places = placesIn(addresses);
  const hasRadio = values.has('radio.channel') || values.has('radio.pan');
  const place = places[0] ?? (hasRadio ? nodeLink.newNodePlace(nodeId) : undefined);
  if (!place) return [...addresses];

  const known = provedKeyId ? [provedKeyId] : places.flatMap(({ keyId }) => keyId ?? []);
  const hasKey = values.has('radio.key') ? values.get('radio.key')!.some(Boolean) : known.length > 0;
  const keyIds = hasKey ? (known.length > 0 ? known : [UNKNOWN_KEY]) : [undefined];
  const settled = keyIds.map((keyId) => nodeLink.radioAddress({ ...retuned(place, values), keyId }));
  const inPlace = addresses.flatMap((address) => (nodeLink.radioPlaceOf(address) ? settled : address));
  return [...new Set([...inPlace, ...settled])];
}

function retuned(place: Place, values: ReadonlyMap<string, Uint8Array>): Place {
  return {
    ...place,
    channel: nodeLink.decodeInteger(values.get('radio.channel')) ?? place.channel,
    pan: nodeLink.decodeInteger(values.get('radio.pan')) ?? place.pan,
  };
}
