import { Column, Links } from '../store/column.js';
import type { Problem } from './events.js';

const MAX_PROBLEMS = 4096;

/**
 * Which frames make up which message, and which never did. It keeps numbers and no bytes: a layer reads the fragments
 * again with `entryIn`. When a message is whole is its codec's to say.
 */
export class Reassembly {
  readonly #previous = new Links();
  readonly #next = new Links();
  readonly #completedIn = new Links();
  /** A place in `#problems`, from 1. */
  readonly #problemOf = new Column();
  readonly #problems: Problem[] = [];
  readonly #problemNumbers = new Map<string, number>();

  constructor(private readonly markDamaged: (index: number) => void) {}

  /** This frame has the fragment that came after that of `previous`. */
  link(previous: number, index: number): void {
    this.#previous.set(index, previous + 1);
    this.#next.set(previous, index + 1);
  }

  /** This frame has made its message whole. */
  complete(index: number): void {
    for (let number = index + 1; number > 0; number = this.#previous.get(number - 1)) {
      this.#completedIn.set(number - 1, index + 1);
    }
  }

  /** Frames share their problems, so that no flood of fragments costs more than a number each. */
  abandon(index: number, { protocol, code, message, offset }: Problem): void {
    const hasRoom = this.#problems.length < MAX_PROBLEMS;
    const id = hasRoom ? `${offset} ${message}` : code;
    if (!this.#problemNumbers.has(id)) {
      const problem = { protocol, code, offset, message: hasRoom ? message : 'Its fragments make no whole' };
      this.#problemNumbers.set(id, this.#problems.push(problem));
    }
    this.#problemOf.set(index, this.#problemNumbers.get(id)!);
    this.markDamaged(index);
  }

  /** The indexes of all frames of its message, in the order they came. */
  fragmentsOf(index: number): number[] {
    let first = index;
    for (let number; (number = this.#previous.get(first)) > 0;) first = number - 1;
    const indexes = [first];
    for (let number; (number = this.#next.get(indexes.at(-1)!)) > 0;) indexes.push(number - 1);
    return indexes;
  }

  /** The number of the frame that made its message whole, or 0. */
  completedIn(index: number): number {
    return this.#completedIn.get(index);
  }

  problemOf(index: number): Problem | undefined {
    const number = this.#problemOf.get(index);
    return number > 0 ? this.#problems[number - 1] : undefined;
  }
}
