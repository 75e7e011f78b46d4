const V8Error = Error as { stackTraceLimit?: number };
let stackless = false;

/** What every codec throws for input that it cannot accept. `code` is stable; `message` is for people. */
export class CodecError extends Error {
  override readonly name: string = 'CodecError';

  constructor(
    readonly protocol: string,
    readonly code: string,
    message: string,
    /** Where the fault lies, counted from the start of the input. */
    readonly offset: number = 0,
    /** The bytes that were given up on, where the caller does not hold them. */
    readonly bytes?: Uint8Array,
  ) {
    const { stackTraceLimit } = V8Error;
    if (stackless) V8Error.stackTraceLimit = 0;
    super(message);
    if (stackless) V8Error.stackTraceLimit = stackTraceLimit;
  }
}

/** For reading a capture, where damage is common and only counted. A stack takes as long as dissecting five frames. */
export function withoutStacks<T>(action: () => T): T {
  const before = stackless;
  stackless = true;
  try {
    return action();
  } finally {
    stackless = before;
  }
}

/** Of a stream that has no way to find its next frame. Nothing was consumed, so the decoder would only throw it again. */
export class FatalStreamError extends CodecError {}

/** What a `catch` has caught, if it is a CodecError. Any other error is a bug, and is thrown on. */
export function problemIn(error: unknown): CodecError {
  if (error instanceof CodecError) return error;
  throw error;
}

/** Runs `action` and returns its CodecError as a value. What every frame runs has its own `try`, to spare the closure. */
export function attempt<T>(action: () => T): T | CodecError {
  try {
    return action();
  } catch (error) {
    return problemIn(error);
  }
}

export function checkRange(protocol: string, what: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new CodecError(
    protocol,
    'OutOfRange',
    `${what} must be a whole number from ${min} to ${max}, not ${value}`,
  );
}
