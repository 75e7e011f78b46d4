/**
 * Wireshark 4.0's display filters. `not` binds tightest, then `and`, then `or`.
 *
 *   test    = "(" filter ")" | ["any" | "all"] operand [relation operand | ["not"] "in" set]
 *   operand = value [slice] ["&" value]
 *   set     = "{" value [".." value] {[","] value [".." value]} "}"
 */
import { FilterError } from './error.js';
import { type Token, cite, tokenize } from './lexer.js';

export const MAX_NESTING = 64;
export const RELATIONS: readonly string[] = ['==', '!=', '===', '!==', '<', '<=', '>', '>=', 'contains'];

export interface Operand {
  value: Token;
  slice?: Token;
  mask?: Token;
}

export interface Member {
  low: Token;
  high?: Token;
}

export type Expression =
  | { kind: 'and' | 'or'; parts: Expression[] }
  | { kind: 'not'; part: Expression }
  | { kind: 'present'; left: Operand }
  | { kind: 'relation'; left: Operand; quantifier?: string; relation: Token; right: Operand }
  | { kind: 'in'; left: Operand; quantifier?: string; members: Member[] };

const UNSUPPORTED: ReadonlyMap<string, string> = new Map([
  ['matches', '"matches" is not supported. Try "contains"'],
  ['xor', '"xor" is not supported. Write (a or b) and not (a and b)'],
]);

export function parse(text: string): Expression {
  return new Parser(tokenize(text)).filter();
}

class Parser {
  #at = 0;
  #depth = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  filter(): Expression {
    const expression = this.#or();
    if (this.#next.operator === ')') throw new FilterError('BadSyntax', 'This ) closes nothing', this.#next);
    if (this.#next.kind !== 'end') throw this.#expectedJoint(expression);
    return expression;
  }

  #or(): Expression {
    return this.#joined('or', () => this.#joined('and', () => this.#test()));
  }

  /** A list and not a tree of pairs, so that a long chain takes no stack. */
  #joined(kind: 'and' | 'or', part: () => Expression): Expression {
    const parts = [part()];
    while (this.#take(kind)) parts.push(part());
    return parts.length === 1 ? parts[0]! : { kind, parts };
  }

  #test(): Expression {
    const opener = this.#take('not', '(');
    if (!opener) {
      const quantifier = this.#take('any', 'all')?.operator;
      return this.#relation(this.#operand('a field or protocol'), quantifier);
    }
    if (++this.#depth > MAX_NESTING) {
      throw new FilterError('TooLong', `Brackets and "not" nest at most ${MAX_NESTING} deep`, opener);
    }
    const expression: Expression =
      opener.operator === '(' ? this.#bracketed(opener) : { kind: 'not', part: this.#test() };
    this.#depth--;
    return expression;
  }

  #bracketed(opener: Token): Expression {
    const inner = this.#or();
    if (this.#next.kind === 'end') throw new FilterError('BadSyntax', 'This ( is never closed', opener);
    if (!this.#take(')')) throw this.#expectedJoint(inner);
    // As in (wpan.fcf & 7) == 1.
    return inner.kind === 'present' ? this.#relation(inner.left) : inner;
  }

  #relation(left: Operand, quantifier?: string): Expression {
    const relation = this.#take(...RELATIONS);
    if (relation) return { kind: 'relation', left, quantifier, relation, right: this.#operand('a value') };
    const negated = this.#take('not');
    if (this.#take('in')) {
      const part: Expression = { kind: 'in', left, quantifier, members: this.#set() };
      return negated ? { kind: 'not', part } : part;
    }
    if (negated) throw this.#expected('"in"');
    if (quantifier) throw this.#expected('a comparison');
    return { kind: 'present', left };
  }

  #operand(wanted: string): Operand {
    const value = this.#value(wanted);
    if (value.kind === 'word' && this.#next.operator === '(' && this.#next.start === value.end) {
      throw new FilterError('Unsupported', `Functions such as ${cite(value)} are not supported`, value);
    }
    const slice = this.#next.kind === 'slice' ? this.tokens[this.#at++] : undefined;
    return { value, slice, mask: this.#take('&') && this.#value('a mask') };
  }

  #set(): Member[] {
    const opener = this.#take('{');
    if (!opener) throw this.#expected('a set such as {1, 4..7}');
    const members: Member[] = [];
    do {
      members.push({
        low: this.#value('a value'),
        high: this.#take('..') && this.#value('the end of the range'),
      });
      if (this.#next.kind === 'end') throw new FilterError('BadSyntax', 'This { is never closed', opener);
    } while (this.#take(',') ?? !this.#take('}'));
    return members;
  }

  #value(wanted: string): Token {
    if (!['word', 'string', 'character'].includes(this.#next.kind)) throw this.#expected(wanted);
    return this.tokens[this.#at++]!;
  }

  get #next(): Token {
    return this.tokens[this.#at]!;
  }

  #take(...operators: string[]): Token | undefined {
    return operators.includes(this.#next.operator ?? '') ? this.tokens[this.#at++] : undefined;
  }

  #expectedJoint({ kind }: Expression): FilterError {
    return this.#expected(kind === 'present' ? 'a comparison, "and" or "or"' : '"and" or "or"');
  }

  #expected(wanted: string): FilterError {
    const found = this.#next;
    const unsupported = UNSUPPORTED.get(found.text.toLowerCase());
    if (unsupported) return new FilterError('Unsupported', unsupported, found);
    const where = found.kind === 'end' ? ' at the end' : `, not ${cite(found)}`;
    return new FilterError('BadSyntax', `Expected ${wanted}${where}`, found);
  }
}
