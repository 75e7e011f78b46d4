/** What the fuzzer needs to know of a parser, and how a target says what it saw. */
import { CodecError } from '../../src/lib/codecs/index.js';

/** The frames of a capture, the chunks of a stream or the fields of a form. */
export type Input = Uint8Array[];

export interface Target {
  /** Valid input. */
  seeds(): Input[] | Promise<Input[]>;
  /** Whatever this throws is a find. It must depend on nothing but its input. */
  run(input: Input): unknown;
  /** The parts are UTF-8, and get the mutations of text too. */
  text?: boolean;
  /** The size that a part may grow to. Default: 64 KiB. */
  maxBytes?: number;
  /** How many inputs the short run gives it. Default: 150. */
  quick?: number;
}

/** All that the target at hand has reached. An input that adds to it is mutated further. */
export const reached = new Set<string>();

export function reach(place: string) {
  reached.add(place);
}

type ErrorType = new (...args: never[]) => Error;

function refuse(error: unknown, types: ErrorType[]): undefined {
  if (![CodecError, ...types].some((type) => error instanceof type)) throw error;
  const { code, message } = error as CodecError;
  reachWords(`${code} ${message}`);
}

/** Without the numbers and quotations, which differ with every input. */
export function reachWords(message: string) {
  reach(
    message
      .slice(0, 200)
      .replace(/["'“(].*|\w*\d\w*/gs, '')
      .slice(0, 60),
  );
}

/** The result, or nothing after a CodecError or one of these types. */
export function orRefused<T>(action: () => T, ...types: ErrorType[]): T | undefined {
  try {
    return action();
  } catch (error) {
    return refuse(error, types);
  }
}

export function orRejected<T>(work: Promise<T>, ...types: ErrorType[]): Promise<T | undefined> {
  return work.catch((error) => refuse(error, types));
}

export function check(holds: unknown, fault: string): asserts holds {
  if (!holds) throw new Error(fault);
}

/** Text for a terminal or one line of a page has nothing that moves the cursor or reorders what is around it. */
export function checkInert(text: string | undefined, what: string) {
  check(!/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/u.test(text ?? ''), `${what} has a control character`);
}

export const alone = (parts: Uint8Array[]): Input[] => parts.map((part) => [part]);

export function inRuns(parts: Uint8Array[], length: number): Input[] {
  return Array.from({ length: Math.ceil(parts.length / length) }, (_, i) =>
    parts.slice(i * length, (i + 1) * length),
  );
}
