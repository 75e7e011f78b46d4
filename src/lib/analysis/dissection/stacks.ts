import type { AnyLayer } from './layer.js';

/** The layers of a frame, each once and the outermost first. Frames share their stacks, so that each needs only a number. */
export interface Stack {
  readonly number: number;
  readonly ids: readonly number[];
  readonly layers: readonly AnyLayer[];
  /** By a layer's id: this stack with that layer on top. */
  readonly next: (Stack | undefined)[];
}

export class Stacks {
  readonly #all: Stack[] = [];
  readonly empty: Stack;

  constructor(private readonly layers: readonly AnyLayer[]) {
    this.empty = this.#create([]);
  }

  at(number: number): Stack {
    return this.#all[number]!;
  }

  push(stack: Stack, id: number): Stack {
    return (stack.next[id] ??= stack.ids.includes(id) ? stack : this.#create([...stack.ids, id]));
  }

  #create(ids: number[]): Stack {
    const layers = ids.map((id) => this.layers[id]!);
    const stack = { number: this.#all.length, ids, layers, next: this.layers.map(() => undefined) };
    this.#all.push(stack);
    return stack;
  }
}
