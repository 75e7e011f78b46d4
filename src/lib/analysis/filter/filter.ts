import { encodeText } from '../../codecs/core/text.js';
import type { Field, FieldValue } from '../../codecs/index.js';
import type { DissectionPass } from '../dissection/pass.js';
import { FIELD_TABLE } from '../views/fields.js';
import { Collector } from './collector.js';
import { FilterError } from './error.js';
import { type Token, cite } from './lexer.js';
import { type Kind, type Literal, kindOf, nanosecondsOf, readLiteral } from './literals.js';
import { suggestionFor } from './names.js';
import { type Expression, type Operand, parse } from './parser.js';
import { RELATION, order } from './relations.js';
import { readSlice } from './slices.js';

type Test = () => boolean;

/** A field, perhaps sliced or masked, and its values in the frame at hand. */
interface Subject {
  field: Field;
  kind: Kind;
  values: () => readonly FieldValue[];
}

/** A display filter, checked against the field table. */
export class Filter {
  readonly #collector = new Collector();
  readonly #test: Test;

  /** Nothing for a blank text, which leaves every frame in. */
  static read(text: string): Filter | FilterError | undefined {
    try {
      return text.trim() === '' ? undefined : new Filter(text);
    } catch (error) {
      if (error instanceof FilterError) return error;
      throw error;
    }
  }

  /** Throws a FilterError. */
  constructor(readonly text: string) {
    this.#test = this.#compile(parse(text));
  }

  matches(capture: DissectionPass, index: number): boolean {
    this.#collector.collect(capture, index);
    return this.#test();
  }

  /** The frames that the one tested last points to, if this filter asks about such pointers: they may now point back. */
  get links(): readonly number[] {
    return this.#collector.links;
  }

  #compile(expression: Expression): Test {
    switch (expression.kind) {
      case 'and':
      case 'or': {
        const tests = expression.parts.map((part) => this.#compile(part));
        return expression.kind === 'and'
          ? () => tests.every((test) => test())
          : () => tests.some((test) => test());
      }
      case 'not': {
        const test = this.#compile(expression.part);
        return () => !test();
      }
      case 'present': {
        const subject = this.#subject(expression.left);
        return quantified(subject, false, expression.left.mask ? hasBits : () => true);
      }
      case 'relation':
        return this.#relation(expression);
      case 'in':
        return this.#membership(expression);
    }
  }

  #relation({ left, quantifier, relation, right }: Expression & { kind: 'relation' }): Test {
    // As in Wireshark, `contains` searches all that a protocol carries, while a slice counts in its own bytes.
    const subject = this.#comparable(left, relation.operator === 'contains' && !left.slice);
    const { holds, all = false } = RELATION[relation.operator!]!;
    if (relation.operator === 'contains' && subject.kind !== 'bytes' && subject.kind !== 'text') {
      const hint = subject.kind === 'ipv6' ? 'Use == with a prefix, or a slice' : 'Use == or "in"';
      throw new FilterError(
        'WrongType',
        `${subject.field.name} is neither bytes nor text. ${hint}`,
        relation,
      );
    }
    const each = quantifier ? quantifier === 'all' : all;
    // A word that names a protocol may also name a value, or be a byte.
    if (
      !right.slice &&
      !right.mask &&
      !(right.value.text.includes('.') && FIELD_TABLE.has(right.value.text))
    ) {
      const literal = readLiteral(right.value, subject.kind, subject.field);
      return quantified(subject, each, (value) => holds(value, literal));
    }
    const other = this.#comparable(right);
    if (other.kind !== subject.kind) {
      throw new FilterError(
        'WrongType',
        `${subject.field.name} cannot be compared with ${other.field.name}`,
        right.value,
      );
    }
    return quantified(subject, each, (value) =>
      passes(other.values(), each, (second) => holds(value, second)),
    );
  }

  #membership({ left, quantifier, members }: Expression & { kind: 'in' }): Test {
    const subject = this.#comparable(left);
    const read = (token: Token): Literal => readLiteral(token, subject.kind, subject.field);
    const ranges = members.map(({ low, high }) => ({ low: read(low), high: high && read(high) }));
    return quantified(subject, quantifier === 'all', (value) =>
      ranges.some(({ low, high }) =>
        high === undefined ? order(value, low) === 0 : order(value, low) >= 0 && order(value, high) <= 0,
      ),
    );
  }

  #comparable(operand: Operand, withCarried = false): Subject {
    const subject = this.#subject(operand, withCarried);
    if (subject.kind !== 'group') return subject;
    throw new FilterError(
      'WrongType',
      `${subject.field.name} has no value. Alone, it tests for presence`,
      operand.value,
    );
  }

  #subject({ value, slice, mask }: Operand, withCarried = false): Subject {
    const field = lookUp(value);
    const values = this.#collector.want(field, withCarried);
    let subject: Subject = { field, kind: kindOf(field), values: () => values };
    if (subject.kind === 'seconds') subject = mapped(subject, (text) => nanosecondsOf(String(text)));
    if (slice) subject = sliced(subject, slice);
    return mask ? masked(subject, mask) : subject;
  }
}

function lookUp(token: Token): Field {
  const field = FIELD_TABLE.get(token.text);
  if (field) return field;
  if (token.kind !== 'word' || /^(?:-?[\d.]+|0x.*|.*:.*)$/.test(token.text)) {
    const example = token.kind === 'word' ? 'wpan.src16 == 0x0001' : 'frame contains "text"';
    throw new FilterError(
      'BadSyntax',
      `${cite(token)} is a value. Start with a field, as in ${example}`,
      token,
    );
  }
  const message = [`There is no field ${cite(token)}`, suggestionFor(token.text)].filter(Boolean).join('. ');
  throw new FilterError('UnknownField', message, token);
}

/** A field that is absent passes no test, not even `!=`. */
function passes(values: readonly FieldValue[], all: boolean, test: (value: FieldValue) => boolean): boolean {
  return all ? values.length > 0 && values.every(test) : values.some(test);
}

function quantified({ values }: Subject, all: boolean, test: (value: FieldValue) => boolean): Test {
  return () => passes(values(), all, test);
}

function mapped(subject: Subject, change: (value: FieldValue) => FieldValue | undefined): Subject {
  const { values } = subject;
  return {
    ...subject,
    values: () =>
      values()
        .map(change)
        .filter((value) => value !== undefined),
  };
}

function sliced(subject: Subject, token: Token): Subject {
  if (!['bytes', 'text', 'ipv6'].includes(subject.kind)) {
    throw new FilterError(
      'WrongType',
      `${subject.field.name} is not made of bytes, so it has no slices`,
      token,
    );
  }
  const slicer = readSlice(token);
  return mapped({ ...subject, kind: 'bytes' }, (value) =>
    slicer(typeof value === 'object' ? value : encodeText(String(value))),
  );
}

function masked(subject: Subject, token: Token): Subject {
  const { kind, field } = subject;
  const mask = ['number', 'eui64', 'bytes'].includes(kind) ? readLiteral(token, kind, field) : undefined;
  if (typeof mask === 'bigint') {
    return mapped(subject, (value) =>
      typeof value === 'bigint' || (typeof value === 'number' && Number.isInteger(value))
        ? BigInt(value) & mask
        : undefined,
    );
  }
  if (mask instanceof Uint8Array) {
    return mapped(subject, (value) =>
      value instanceof Uint8Array
        ? value.subarray(0, mask.length).map((byte, i) => byte & mask[i]!)
        : undefined,
    );
  }
  throw new FilterError('WrongType', '& works on whole numbers and on bytes. To join tests, use &&', token);
}

function hasBits(value: FieldValue): boolean {
  return value instanceof Uint8Array ? value.some((byte) => byte !== 0) : value !== 0n;
}
