import { type Selection, select } from 'd3-selection';
import { type D3ZoomEvent, type ZoomTransform, zoom, zoomIdentity } from 'd3-zoom';
import type { Point } from './scene.js';

const MARGIN = 44;
const CLOSEST_FIT = 1.8;
const PANS: Record<string, [number, number]> = {
  ArrowLeft: [60, 0],
  ArrowRight: [-60, 0],
  ArrowUp: [0, 60],
  ArrowDown: [0, -60],
};
const ZOOMS: Record<string, number> = { '+': 1.4, '=': 1.4, '-': 1 / 1.4 };

type Pose = Point & { k: number };

/** Which part of the drawing is in view, and how large. */
export class Camera {
  width: number = $state(0);
  height: number = $state(0);
  transform: ZoomTransform = $state.raw(zoomIdentity);
  /** Whether the user has moved it, after which it stays where it is. */
  steered: boolean = false;
  readonly #zoomer = zoom<HTMLCanvasElement, unknown>().scaleExtent([0.05, 6]).clickDistance(4);
  #canvas!: Selection<HTMLCanvasElement, unknown, null, undefined>;

  /** `memory` keeps a view that the user has steered to, for the next camera. */
  attach(canvas: HTMLCanvasElement, memory: { camera?: Pose }): void {
    this.#zoomer.on('zoom', ({ transform, sourceEvent }: D3ZoomEvent<HTMLCanvasElement, unknown>) => {
      this.transform = transform;
      this.steered ||= Boolean(sourceEvent);
      memory.camera = this.steered ? transform : undefined;
    });
    this.#canvas = select(canvas).call(this.#zoomer).on('dblclick.zoom', null);
    this.steered = memory.camera !== undefined;
    if (memory.camera) this.#look(memory.camera);
  }

  sees({ x, y }: Point): boolean {
    const [left, top] = this.transform.apply([x, y]);
    return left > 12 && top > 12 && left < this.width - 12 && top < this.height - 12;
  }

  fit(points: Point[]): void {
    const { width, height } = this;
    if (points.length === 0 || width === 0) return;
    const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
    const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    const k = Math.min(
      CLOSEST_FIT,
      (width - 2 * MARGIN) / (right - left),
      (height - 2 * MARGIN) / (bottom - top),
    );
    this.#look({ x: (width - k * (left + right)) / 2, y: (height - k * (top + bottom)) / 2, k });
  }

  centre({ x, y }: Point): void {
    this.steered = true;
    const k = Math.max(1, this.transform.k);
    this.#look({ x: this.width / 2 - k * x, y: this.height / 2 - k * y, k });
  }

  /** Returns whether the key is one that pans or zooms. */
  press(key: string): boolean {
    const [pan, factor, { k }] = [PANS[key], ZOOMS[key], this.transform];
    if (!pan && !factor) return false;
    this.steered = true;
    if (pan) this.#zoomer.translateBy(this.#canvas, pan[0] / k, pan[1] / k);
    if (factor) this.#zoomer.scaleBy(this.#canvas, factor);
    return true;
  }

  #look({ x, y, k }: Pose): void {
    this.#zoomer.transform(this.#canvas, zoomIdentity.translate(x, y).scale(k));
  }
}
