/** The ways in which `framedeck decode` prints a frame. */
import type { DissectionPass } from '../lib/analysis/dissection/pass.js';
import { FIELD_TABLE } from '../lib/analysis/views/fields.js';
import { suggestionFor } from '../lib/analysis/filter/names.js';
import type { LineFormat } from '../lib/analysis/views/json.js';
import { rowOf } from '../lib/analysis/views/views.js';
import type { Field } from '../lib/codecs/index.js';
import { CommandError } from './errors.js';

export function lookUpField(name: string): Field {
  const field = FIELD_TABLE.get(name);
  if (field) return field;
  const hint = suggestionFor(name) ?? '"framedeck fields" lists them all';
  throw new CommandError('UnknownField', `There is no field "${name}". ${hint}`);
}

export const summaryFormat: LineFormat = (capture, index) => {
  const { time, source, destination, protocol, length, info, problem } = rowOf(capture, index);
  const route = `${source.padStart(23)} ${source || destination ? '→' : ' '} ${destination.padEnd(23)}`;
  const text = [info, problem && `[${problem}]`].filter(Boolean).join(' ');
  return `${String(index + 1).padStart(6)} ${time.padStart(11)} ${route} ${protocol.padEnd(8)} ${String(length).padStart(4)} ${text}`;
};

/** Gathers lines, so that few writes are needed. */
export class Lines {
  #text = '';

  constructor(private readonly format: LineFormat) {}

  get hasChunk(): boolean {
    return this.#text.length >= 0x10000;
  }

  add(pass: DissectionPass, index: number): void {
    this.#text += `${this.format(pass, index)}\n`;
  }

  take(): string[] {
    const text = this.#text;
    this.#text = '';
    return [text];
  }
}
