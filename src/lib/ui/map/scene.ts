/** The map as it lies on the screen: painting it, and finding what is under a point. */
import { shorten } from '../../codecs/core/text.js';
import { type Device, type Link, isPoor } from './entries.js';

export interface Point {
  x: number;
  y: number;
}

export interface Dot extends Point {
  device: Device;
  radius: number;
  colour: string;
  faint: boolean;
  marked: boolean;
}

export interface Line {
  link: Link;
  from: Dot;
  to: Dot;
  faint: boolean;
  marked: boolean;
}

export interface Scene {
  width: number;
  height: number;
  /** The busiest first. */
  dots: Dot[];
  lines: Line[];
  /** If no ack at all was seen, that says nothing of any one link. */
  showsPoor: boolean;
}

export type Palette = Record<'surface' | 'text' | 'edge' | 'accent' | 'bad', string>;

type Box = [left: number, top: number, right: number, bottom: number];

const FAINT = 0.16;
const LABEL = { height: 14, gap: 3, characters: 24, crowd: 120, mostInCrowd: 45 } as const;
const REACH = { dot: 6, line: 5 } as const;

export function paint(context: CanvasRenderingContext2D, scene: Scene, palette: Palette): void {
  context.clearRect(0, 0, scene.width, scene.height);
  const busiest = Math.max(1, ...scene.lines.map(({ link }) => link.both.frames));
  for (const { link, from, to, faint, marked } of scene.lines.toReversed()) {
    const poor = scene.showsPoor && isPoor(link.both);
    context.globalAlpha = faint ? FAINT : 1;
    context.strokeStyle = poor ? palette.bad : marked ? palette.accent : palette.edge;
    context.lineWidth = (poor ? 1.5 : 0.8) + (marked ? 1 : 0) + 2 * Math.sqrt(link.both.frames / busiest);
    context.setLineDash(poor ? [5, 3] : []);
    context.beginPath();
    context.moveTo(from.x, from.y);
    context.lineTo(to.x, to.y);
    context.stroke();
  }
  context.setLineDash([]);
  const dots = scene.dots.filter(
    ({ x, y }) => x > -20 && y > -20 && x < scene.width + 20 && y < scene.height + 20,
  );
  for (const dot of dots.toReversed()) paintDot(context, dot, palette);
  context.globalAlpha = 1;
  paintLabels(
    context,
    dots.filter(({ faint }) => !faint),
    scene,
    palette,
  );
}

function paintDot(context: CanvasRenderingContext2D, dot: Dot, palette: Palette): void {
  const circle = (radius: number): void => {
    context.beginPath();
    context.arc(dot.x, dot.y, radius, 0, 2 * Math.PI);
  };
  const heard = dot.device.sent.frames > 0;
  context.globalAlpha = dot.faint ? FAINT : 1;
  context.fillStyle = heard ? dot.colour : palette.surface;
  context.strokeStyle = heard ? palette.surface : dot.colour;
  context.lineWidth = 1.5;
  circle(dot.radius);
  context.fill();
  context.stroke();
  if (!dot.marked) return;
  context.strokeStyle = palette.text;
  circle(dot.radius + 2.5);
  context.stroke();
}

/** The most telling labels come first, and one that would cover a dot or another label is left out. */
function paintLabels(context: CanvasRenderingContext2D, dots: Dot[], scene: Scene, palette: Palette): void {
  const rank = ({ marked, device }: Dot): number => (marked ? 2 : (device.name ?? device.nodeName) ? 1 : 0);
  const taken = dots.map(({ x, y, radius }): Box => [x - radius, y - radius, x + radius, y + radius]);
  const isFree = ([left, top, right, bottom]: Box): boolean =>
    left >= 0 &&
    top >= 0 &&
    right <= scene.width &&
    bottom <= scene.height &&
    !taken.some((box) => left < box[2] && right > box[0] && top < box[3] && bottom > box[1]);
  Object.assign(context, { textBaseline: 'middle', lineJoin: 'round', lineWidth: 3 });
  Object.assign(context, { strokeStyle: palette.surface, fillStyle: palette.text });
  const crowded = dots.length > LABEL.crowd;
  const room = crowded ? 2 * LABEL.gap : 1;
  for (const [i, dot] of dots.toSorted((a, b) => rank(b) - rank(a)).entries()) {
    if (crowded && rank(dot) === 0 && i >= LABEL.mostInCrowd) break;
    context.font = `${rank(dot) > 0 ? 600 : 400} 12px system-ui, sans-serif`;
    const text = shorten(dot.device.label, LABEL.characters);
    const { width } = context.measureText(text);
    const away = dot.radius + LABEL.gap + (dot.marked ? 2 : 0);
    const boxes = [
      [dot.x - width / 2, dot.y + away],
      [dot.x + away, dot.y - LABEL.height / 2],
      [dot.x - away - width, dot.y - LABEL.height / 2],
      [dot.x - width / 2, dot.y - away - LABEL.height],
      [dot.x, dot.y + away],
      [dot.x - width, dot.y + away],
      [dot.x, dot.y - away - LABEL.height],
      [dot.x - width, dot.y - away - LABEL.height],
    ].map(([x, y]): Box => [x!, y!, x! + width, y! + LABEL.height]);
    const box = boxes.find(isFree) ?? (i === 0 && dot.marked ? boxes[0] : undefined);
    if (!box) continue;
    taken.push([box[0] - 2 * room, box[1] - room, box[2] + 2 * room, box[3] + room]);
    context.strokeText(text, box[0], box[1] + LABEL.height / 2);
    context.fillText(text, box[0], box[1] + LABEL.height / 2);
  }
}

/** The id of the device at this point, or the two of the link, or none. */
export function idsAt({ dots, lines }: Scene, point: Point): string[] {
  const dot = nearest(dots, ({ x, y, radius }) => Math.hypot(x - point.x, y - point.y) - radius, REACH.dot);
  if (dot) return [dot.device.id];
  const line = nearest(lines, (candidate) => distanceTo(candidate, point), REACH.line);
  return line ? [line.link.a, line.link.b] : [];
}

function nearest<T>(things: T[], distanceOf: (thing: T) => number, reach: number): T | undefined {
  let found: T | undefined;
  for (const thing of things) {
    const distance = distanceOf(thing);
    if (distance < reach) [found, reach] = [thing, distance];
  }
  return found;
}

function distanceTo({ from, to }: Line, { x, y }: Point): number {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const along = Math.max(0, Math.min(1, ((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(from.x + along * dx - x, from.y + along * dy - y);
}
