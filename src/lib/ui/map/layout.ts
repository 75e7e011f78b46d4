/** Where each device lies. A device keeps its place, unless newcomers outnumber the placed by two to one. */
import {
  type SimulationNodeDatum,
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
} from 'd3-force';
import type { Graph } from './entries.js';

export interface Spot {
  x: number;
  y: number;
  /** One that was placed before it had a link is placed once more. */
  linked: boolean;
}

export type Spots = ReadonlyMap<string, Spot>;

interface Body extends SimulationNodeDatum, Spot {
  x: number;
  y: number;
  id: string;
  network: string;
  free: boolean;
  neighbours: Body[];
}

const LINK_LENGTH = 60;
const TICKS = { anew: 200, newcomers: 60 } as const;
const SLICE_MS = 8;
const GOLDEN_ANGLE = 2.4;

/**
 * Fills a screen whose width is `aspect` times its height.
 * Works in slices. Gives nothing once it is no longer `wanted`, and `before` itself if no device has to move.
 */
export async function arrange(
  graph: Graph,
  before: Spots,
  aspect: number,
  wanted: () => boolean,
): Promise<Spots | undefined> {
  const linked = new Set(graph.links.flatMap(({ a, b }) => [a, b]));
  if (graph.devices.every(({ id }) => before.get(id)?.linked === linked.has(id))) return before;

  const bodies = new Map<string, Body>();
  for (const { id, aliases, network } of graph.devices) {
    const spot = [id, ...aliases].map((key) => before.get(key)).find(Boolean);
    const free = !spot || (!spot.linked && linked.has(id));
    const pin = free ? { x: NaN, y: NaN } : { x: spot.x, y: spot.y, fx: spot.x, fy: spot.y };
    bodies.set(id, { id, network, free, linked: linked.has(id), neighbours: [], ...pin });
  }
  const springs = graph.links.map(({ a, b }) => ({ source: bodies.get(a)!, target: bodies.get(b)! }));
  for (const { source, target } of springs) {
    source.neighbours.push(target);
    target.neighbours.push(source);
  }
  const all = [...bodies.values()];
  // A few first devices are no reason to squeeze a whole network in around them.
  const anew = all.filter(({ free }) => !free).length * 3 < all.length;
  if (anew) for (const body of all) Object.assign(body, { free: true, fx: undefined, fy: undefined });
  if (anew) seedAsTrees(all);
  else seedNewcomers(all, aspect);

  const ticks = anew ? TICKS.anew : TICKS.newcomers;
  const lengthOf = ({ source, target }: (typeof springs)[number]): number =>
    LINK_LENGTH + 6 * Math.min(12, source.neighbours.length, target.neighbours.length);
  const pullOn = (body: Body): number => (anew ? (body.linked ? 0.05 : 0.1) : 0.15);
  const simulation = forceSimulation(all)
    .stop()
    .alphaDecay(1 - 0.005 ** (1 / ticks))
    .force('links', forceLink<Body, (typeof springs)[number]>(springs).distance(lengthOf))
    .force('apart', forceManyBody().strength(-220))
    .force('room', forceCollide(18))
    // A newcomer that was drawn to the middle would have to push in among devices that cannot give way.
    .force(
      'x',
      forceX<Body>(({ x }) => (anew ? 0 : x)).strength((body) => pullOn(body) / Math.sqrt(aspect)),
    )
    .force(
      'y',
      forceY<Body>(({ y }) => (anew ? 0 : y)).strength((body) => pullOn(body) * Math.sqrt(aspect)),
    );
  for (let left = all.some(({ free }) => free) ? ticks : 0; left > 0;) {
    await new Promise((resolve) => setTimeout(resolve));
    if (!wanted()) return undefined;
    for (const deadline = performance.now() + SLICE_MS; left > 0 && performance.now() < deadline; left--) {
      simulation.tick();
    }
  }
  return new Map(all.map(({ id, x, y, linked }) => [id, { x, y, linked }]));
}

/** Forces do not undo a tangle, so they start from none: each branch of a spanning tree has its own wedge of a circle. */
function seedAsTrees(bodies: Body[]): void {
  const children = new Map<Body, Body[]>();
  const roots: Body[] = [];
  for (const root of bodies) {
    if (children.has(root)) continue;
    roots.push(root);
    children.set(root, []);
    const queue = [root];
    for (const parent of queue) {
      const own = parent.neighbours.filter((body) => !children.has(body));
      children.set(parent, own);
      for (const child of own) children.set(child, []);
      queue.push(...own);
    }
  }
  let turn = 0;
  const place = (body: Body, depth: number): void => {
    const first = turn++;
    for (const child of children.get(body)!) place(child, depth + 1);
    const angle = (Math.PI * (first + turn - 1)) / bodies.length;
    [body.x, body.y] = [2 * LINK_LENGTH * depth * Math.cos(angle), 2 * LINK_LENGTH * depth * Math.sin(angle)];
  };
  for (const root of roots.sort((a, b) => a.network.localeCompare(b.network))) {
    place(root, roots.length > 1 ? 1 : 0);
  }
}

/** Each goes to the roomiest place beside a neighbour, or else to the first roomy one on a spiral from the middle. */
function seedNewcomers(bodies: Body[], aspect: number): void {
  const placed = bodies.filter(({ free }) => !free);
  const roomAt = ([x, y]: number[]): number =>
    Math.sqrt(
      placed.reduce((least, other) => Math.min(least, (other.x - x!) ** 2 + (other.y - y!) ** 2), Infinity),
    );
  const onSpiral = (turn: number): number[] => {
    const [radius, angle] = [(LINK_LENGTH / 2) * Math.sqrt(turn), turn * GOLDEN_ANGLE];
    return [radius * Math.cos(angle) * Math.sqrt(aspect), (radius * Math.sin(angle)) / Math.sqrt(aspect)];
  };
  let turn = 0;
  for (const body of bodies.filter(({ free }) => free)) {
    const near = body.neighbours.find(({ x }) => !Number.isNaN(x));
    if (!near) while (roomAt(onSpiral(turn)) < (body.linked ? 2 : 1.2) * LINK_LENGTH) turn++;
    const places = near
      ? Array.from({ length: 8 }, (_, i) => (placed.length + i) * GOLDEN_ANGLE).map((angle) => [
          near.x + LINK_LENGTH * Math.cos(angle),
          near.y + LINK_LENGTH * Math.sin(angle),
        ])
      : [onSpiral(turn)];
    const rooms = places.map(roomAt);
    const [x, y] = places[rooms.indexOf(Math.max(...rooms))]!;
    placed.push(Object.assign(body, { x, y }));
  }
}
