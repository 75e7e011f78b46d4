import { Links } from '../store/column.js';

const MAX_WAITING = 16_384;

/** It must hold no view of its frame, which would then outlive the quick collection of young objects. */
export interface Request {
  index: number;
  timeMs: number;
}

/** Ties each response to its request. The links give a frame's number, or 0. */
export class Pairing<R extends Request> {
  readonly responseIn: Links = new Links();
  readonly responseTo: Links = new Links();
  /** An entry is emptied, not deleted, which would have the map rebuilt all the time. */
  readonly #waiting = new Map<number | string, R | undefined>();

  constructor(private readonly windowMs: number) {}

  /** It takes the place of an earlier one under the same key. */
  request(key: number | string, request: R): void {
    if (this.#waiting.size === MAX_WAITING) this.#waiting.clear();
    this.#waiting.set(key, request);
  }

  /** Returns the request under this key, if it came shortly before and `fits` the response. */
  respond<A extends Request>(
    key: number | string,
    response: A,
    fits?: (request: R, response: A) => boolean,
  ): R | undefined {
    const request = this.#waiting.get(key);
    if (!request || Math.abs(response.timeMs - request.timeMs) > this.windowMs) return undefined;
    if (fits?.(request, response) === false) return undefined;
    this.#waiting.set(key, undefined);
    this.responseTo.set(response.index, request.index + 1);
    this.responseIn.set(request.index, response.index + 1);
    return request;
  }
}
