/** One question to a node and its answer, over a link that loses, repeats and reorders. */
import { equalBytes } from '../codecs/core/bytes.js';
import { nodeLink } from '../codecs/index.js';
import type { Route } from './carrier.js';

/** How long each try waits. The later ones give a small processor time for its curve arithmetic. */
const WAITS_MS: readonly number[] = [500, 500, 750, 1000, 1000, 1500, 1500, 2000];
/** For a question that an action can do without, and that takes a node no arithmetic. */
export const BRIEF_WAITS_MS: readonly number[] = [500, 500];
/** A node answers a message to all within 500 ms. */
const DISCOVERY_WAITS_MS: readonly number[] = [700, 700, 700];
/** Tunings share a try's wait, down to this. A node that is slower has its reply ready at the next try. */
const LEAST_WAIT_MS = 350;
const MAX_SIGHTINGS = 2000;

export type Answer<T> =
  | { value: T; route: Route }
  /** Nothing authentic came. `hint` is the code of an open error that claimed to answer. */
  | { hint?: number };

/** Which open errors are about a message. */
function subjectOf(message: nodeLink.Message): { tag: Uint8Array; n: number } | undefined {
  if (message.kind === 'request') {
    return { tag: message.block.sessionId.subarray(0, nodeLink.TAG_BYTES), n: message.n };
  }
  return 'noise' in message ? { tag: message.noise.subarray(0, nodeLink.TAG_BYTES), n: 0 } : undefined;
}

/** The routes in groups that can be tried at once. Those that need no tuning go with the first. */
function turnsOf(routes: readonly Route[]): Route[][] {
  const turns: Route[][] = [];
  for (const route of routes.filter(({ carrier }) => carrier.tuner)) {
    const { carrier, address } = route;
    const tuning = carrier.tuner!.tuningOf(address);
    const turn = turns.find(
      ([other]) => other!.carrier === carrier && carrier.tuner!.tuningOf(other!.address) === tuning,
    );
    if (turn) turn.push(route);
    else turns.push([route]);
  }
  const [first = [], ...later] = turns;
  return [[...first, ...routes.filter(({ carrier }) => !carrier.tuner)], ...later];
}

/** Sends on each route, and stays on their tuning until `wait` ends. */
async function takeTurn(turn: Route[], frame: Uint8Array, wait: () => Promise<void>): Promise<void> {
  // A send that fails is like one that is lost: part of it may be on its way, and the device may come back.
  const send = ({ carrier, address }: Route): Promise<void> => carrier.send(address, frame).catch(() => {});
  const tuned = turn.filter(({ carrier }) => carrier.tuner);
  const others = Promise.all(turn.filter((route) => !tuned.includes(route)).map(send));
  const finish = (): Promise<void> => others.then(wait);
  if (!tuned[0]) return finish();
  await tuned[0].carrier
    .tuner!.hold(tuned[0].address, async () => {
      for (const route of tuned) await send(route);
      await finish();
    })
    .catch(finish);
}

/**
 * Sends the very same bytes on every route until `accept` takes an answer. Anyone can forge an open error, and the
 * wrong node sends true ones, so on the air they count only once every route has given one and the wait is over.
 */
export async function exchange<T>(
  routes: readonly Route[],
  message: nodeLink.Message,
  accept: (answer: nodeLink.Message, route: Route) => T | undefined,
  {
    waitsMs = WAITS_MS,
    leastWaitMs = LEAST_WAIT_MS,
  }: { waitsMs?: readonly number[]; leastWaitMs?: number } = {},
): Promise<Answer<T>> {
  const frame = nodeLink.encodeMessage(message);
  const subject = subjectOf(message);
  const hints = new Map<Route, number>();
  let found: Answer<T> | undefined;
  let wake = (): void => {};

  const hear = (route: Route, from: string, bytes: Uint8Array): void => {
    const answer = !found && route.carrier.covers(route.address, from) && nodeLink.messageIn(bytes);
    if (!answer) return;
    const source = { carrier: route.carrier, address: from };
    const value = accept(answer, source);
    if (value !== undefined) found = { value, route: source };
    else if (answer.kind === 'error' && answer.n === subject?.n && equalBytes(answer.tag, subject.tag)) {
      hints.set(route, answer.code);
    }
    if (found || (hints.has(route) && !route.carrier.overAir)) wake();
  };

  const stops = routes.map((route) => route.carrier.listen((from, bytes) => hear(route, from, bytes)));
  try {
    const turns = turnsOf(routes);
    for (const waitMs of waitsMs) {
      for (const turn of turns) {
        const woken = new Promise<void>((resolve) => (wake = resolve));
        await takeTurn(turn, frame, async () => {
          const timer = setTimeout(wake, Math.max(leastWaitMs, waitMs / turns.length));
          await woken;
          clearTimeout(timer);
        });
        if (found) break;
      }
      if (found || hints.size === routes.length) break;
    }
  } finally {
    for (const stop of stops) stop();
  }
  return found ?? { hint: [...hints.values()][0] };
}

/** What a node has said of itself, and where. It is only a hint. */
export interface Sighting extends Route {
  context: nodeLink.Context;
}

/** Asks who is at one address. With `nodeId`, only that node's answer counts. */
export async function identify(
  routes: readonly Route[],
  nodeId?: string,
  waitsMs?: readonly number[],
): Promise<Sighting | undefined> {
  const contextIn = (message: nodeLink.Message): nodeLink.Context | undefined =>
    message.kind === 'context' && (nodeId ?? message.context.nodeId) === message.context.nodeId
      ? message.context
      : undefined;
  const answer = await exchange(routes, { kind: 'who' }, contextIn, { waitsMs });
  return 'route' in answer ? { ...answer.route, context: answer.value } : undefined;
}

/** Asks who is there, a few times, and reports each node at each address once. */
export async function discover(
  routes: readonly Route[],
  onSighting: (sighting: Sighting) => void,
): Promise<void> {
  const seen = new Set<string>();
  const collect = (message: nodeLink.Message, route: Route): undefined => {
    const key = message.kind === 'context' && `${route.address} ${message.context.nodeId}`;
    if (!key || seen.has(key) || seen.size >= MAX_SIGHTINGS) return;
    seen.add(key);
    onSighting({ ...route, context: message.context });
  };
  await exchange(routes, { kind: 'who' }, collect, {
    waitsMs: DISCOVERY_WAITS_MS,
    leastWaitMs: Math.min(...DISCOVERY_WAITS_MS),
  });
}
