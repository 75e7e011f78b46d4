export type DeviceErrorCode =
  | 'CannotOpen'
  /** WebUSB: the system does not let the browser open the device. */
  | 'AccessDenied'
  /** WebUSB: a kernel driver or another program has the interface. */
  | 'CannotClaim'
  | 'OtherTab'
  | 'CannotClose'
  | 'CannotWrite'
  | 'ReadError'
  | 'Closed'
  | 'NoAnswer'
  | 'WrongFirmware'
  | 'Refused'
  | 'Reset';

/** A fault of a port or a device. `message` says what happened, and `advice` what to try. */
export class DeviceError extends Error {
  override readonly name: string = 'DeviceError';
  readonly advice?: string;
  /** The last bytes that the device sent, where they may help to tell what it is. */
  readonly heard?: Uint8Array;

  constructor(
    readonly code: DeviceErrorCode,
    message: string,
    { advice, heard, cause }: { advice?: string; heard?: Uint8Array; cause?: unknown } = {},
  ) {
    super(message, { cause });
    this.advice = advice;
    this.heard = heard;
  }
}

export function isDeviceError(error: unknown, ...codes: DeviceErrorCode[]): error is DeviceError {
  return error instanceof DeviceError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
