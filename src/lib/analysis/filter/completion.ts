import type { Field } from '../../codecs/index.js';
import { FIELD_TABLE } from '../views/fields.js';
import { formatValue } from '../views/format.js';
import { FilterError, type Span } from './error.js';
import { type Token, tokenize } from './lexer.js';
import { type Kind, kindOf } from './literals.js';
import { fieldsLike } from './names.js';
import { RELATIONS } from './parser.js';
import { quote } from './term.js';

export interface Choice {
  text: string;
  label: string;
}

/** What could stand in a stretch of the text. */
export interface Completion extends Span {
  choices: Choice[];
  /** Whether what stands there is whole already, so that nothing need be offered unasked. */
  whole: boolean;
}

const MAX_CHOICES = 200;

const JOINTS: readonly Choice[] = [
  { text: 'and', label: 'Both tests' },
  { text: 'or', label: 'Either test' },
];
const VALUED: readonly Kind[] = ['number', 'bool', 'seconds', 'eui64', 'ipv6', 'bytes', 'text'];
const OPERATORS: readonly [string, string, readonly Kind[]][] = [
  ['==', 'Equals', VALUED],
  ['!=', 'Does not equal', VALUED],
  ['contains', 'Holds these bytes or this text', ['bytes', 'text']],
  ['>', 'Greater than', ['number', 'seconds']],
  ['>=', 'At least', ['number', 'seconds']],
  ['<', 'Less than', ['number', 'seconds']],
  ['<=', 'At most', ['number', 'seconds']],
  ['in {', 'One of a set, such as {1, 4..7}', ['number', 'seconds', 'eui64', 'ipv6', 'text']],
];

export function complete(text: string, caret: number): Completion {
  const before = text.slice(0, caret);
  // What is being typed: a string that is still open, a word, or an operator.
  const unquoted = before.replace(/"(?:[^"\\]|\\.)*"/gs, (string) => ' '.repeat(string.length));
  const open = unquoted.indexOf('"');
  const typed = open >= 0 ? before.slice(open) : /(?:[\w.:/-]*|[=!<>]*)$/.exec(unquoted.slice(-80))![0];
  const rest = (open >= 0 ? /^(?:[\w -]*")?/ : /^[\w.:/-]*/).exec(text.slice(caret))![0];
  const start = caret - typed.length;
  const choices = choicesAfter(tokensOf(text.slice(0, start)), typed).slice(0, MAX_CHOICES);
  const whole =
    typed === '' ? !/[\s{]$/.test(before) : choices.some((choice) => choice.text === typed + rest);
  return { start, end: typed === '' ? caret : caret + rest.length, choices, whole };
}

function tokensOf(text: string): Token[] | undefined {
  try {
    return tokenize(text).slice(0, -1);
  } catch (error) {
    if (error instanceof FilterError) return undefined;
    throw error;
  }
}

function choicesAfter(tokens: Token[] | undefined, typed: string): Choice[] {
  if (!tokens) return [];
  const starting = (choices: readonly Choice[]): Choice[] =>
    choices.filter(({ text }) => text.startsWith(typed));
  // The test that is being written.
  let from = tokens.length;
  while (from > 0 && !['and', 'or', '('].includes(tokens[from - 1]!.operator ?? '')) from--;
  const test = tokens.slice(from).filter(({ operator = '' }) => !['not', 'any', 'all'].includes(operator));
  const [first, last] = [test[0], test.at(-1)];
  if (!first || !last) {
    const fields = fieldsLike(typed).filter(({ name }) => typed !== '' || !name.includes('.'));
    const not = starting([{ text: 'not', label: 'The opposite of a test' }]);
    const choices = fields.map(({ name, label }) => ({ text: name, label }));
    return typed === '' ? [...choices, ...not] : [...not, ...choices];
  }
  const field = FIELD_TABLE.get(first.text);
  if (!field) return [];
  if (last === first || last.kind === 'slice') {
    const kind = last === first ? kindOf(field) : 'bytes';
    const operators = OPERATORS.filter(([, , kinds]) => kinds.includes(kind));
    return starting([...operators.map(([text, label]) => ({ text, label })), ...JOINTS]);
  }
  const inSet = test.some(({ operator }) => operator === '{') && last.operator !== '}';
  if (inSet || RELATIONS.includes(last.operator ?? '')) {
    const part = typed.replace(/^"/, '').toLowerCase();
    const place = ({ text }: Choice): number => text.replace(/^"/, '').toLowerCase().indexOf(part);
    const values = /^\d/.test(typed) ? [] : valuesOf(field).filter((choice) => place(choice) >= 0);
    return values.sort((a, b) => Math.sign(place(a)) - Math.sign(place(b)));
  }
  return last.operator && !['}', ')'].includes(last.operator) ? [] : starting(JOINTS);
}

function valuesOf(field: Field): Choice[] {
  const names = Object.entries(field.type === 'bool' ? { 0: 'false', 1: 'true' } : (field.names ?? {}));
  return names
    .filter(([, name], i) => names.findIndex(([, other]) => other === name) === i)
    .map(([value, name]) => ({
      text: field.type === 'bool' ? name : quote(name),
      label: formatValue(field, Number(value)),
    }));
}
