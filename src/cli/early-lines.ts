/**
 * Makes the lines of `-e` in the pass that learns, which spares most frames their second reading. They are held until
 * the pass has ended, since a later frame may teach what changes them.
 */
import type { DissectionPass } from '../lib/analysis/dissection/pass.js';
import { ChosenValues } from '../lib/analysis/views/values.js';
import type { Field } from '../lib/codecs/index.js';
import { lineOf } from './formats.js';

/** The lines of the frames from `start` up to `end`. */
export interface Lines {
  start: number;
  end: number;
  chunks: Uint8Array[];
}

const CHUNK_CHARACTERS = 1 << 13;
/** Later frames are read twice. */
const MAX_CHUNKS = 32_768;

export class EarlyLines {
  readonly #chosen: ChosenValues;
  #lines: Lines = { start: 0, end: 0, chunks: [] };
  #lessons = 0;

  /** All must be known on arrival. */
  constructor(
    fields: readonly Field[],
    private readonly maxChunks: number = MAX_CHUNKS,
  ) {
    this.#chosen = new ChosenValues(fields);
  }

  /** Reads frames of a new pass for as long as their lines may be of use. */
  gather(pass: DissectionPass): void {
    const { knowledge, store } = pass;
    let [start, text] = [0, ''];
    const chunks: Uint8Array[] = [];
    this.#lessons = 0;
    while (pass.length < store.length && !knowledge.lacked && chunks.length < this.maxChunks) {
      const index = pass.length;
      if (!pass.readNext(this.#chosen.clear())) pass.dissect(index, this.#chosen.clear());
      if (knowledge.lessons !== this.#lessons) {
        [this.#lessons, start, text, chunks.length] = [knowledge.lessons, index, '', 0];
      }
      text += `${lineOf(this.#chosen)}\n`;
      if (text.length < CHUNK_CHARACTERS) continue;
      chunks.push(Buffer.from(text));
      text = '';
    }
    this.#lines = { start, end: pass.length, chunks: [...chunks, Buffer.from(text)] };
  }

  /** Those that still hold, of the last pass that was gathered from. */
  after(pass: DissectionPass): Lines | undefined {
    return pass.knowledge.lessons === this.#lessons ? this.#lines : undefined;
  }
}
