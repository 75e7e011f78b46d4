export const KIND = {
  Query: 0x01,
  Result: 0x02,
  Error: 0x03,
  BulkInsert: 0x04,
  BulkOk: 0x05,
  BulkInsertBinary: 0x06,
  QueryBinary: 0x07,
  BulkInsertPrevalidated: 0x08,
  BulkStreamStart: 0x09,
  BulkStreamRows: 0x0a,
  BulkStreamCommit: 0x0b,
  BulkStreamAck: 0x0c,
  Prepare: 0x0d,
  PreparedOk: 0x0e,
  ExecutePrepared: 0x0f,
  Hello: 0x10,
  HelloAck: 0x11,
  AuthRequest: 0x12,
  AuthResponse: 0x13,
  AuthOk: 0x14,
  AuthFail: 0x15,
  Bye: 0x16,
  Ping: 0x17,
  Pong: 0x18,
  Get: 0x19,
  Delete: 0x1a,
  DeleteOk: 0x1b,
  Cancel: 0x20,
  Compress: 0x21,
  SetSession: 0x22,
  Notice: 0x23,
  RowDescription: 0x24,
  StreamEnd: 0x25,
  VectorSearch: 0x26,
  GraphTraverse: 0x27,
  QueryWithParams: 0x28,
  OpenStream: 0x29,
  OpenAck: 0x2a,
  StreamChunk: 0x2b,
  StreamError: 0x2c,
  StreamCancel: 0x2d,
  QueueWaitOpen: 0x2e,
  QueueEventPush: 0x2f,
  QueueWaitTimeout: 0x30,
  MovedRedirect: 0x31,
} as const;

export const KIND_NAMES: Readonly<Record<number, string>> = Object.fromEntries(
  Object.entries(KIND).map(([name, kind]) => [kind, name]),
);

export const FLAG = { COMPRESSED: 0x01, MORE_FRAMES: 0x02 } as const;
export const KNOWN_FLAGS = FLAG.COMPRESSED | FLAG.MORE_FRAMES;

export function classOf(kind: number): 'handshake' | 'control' | 'streamed' | 'data' {
  const within = (first: number, last: number): boolean => kind >= first && kind <= last;
  if (within(KIND.Hello, KIND.Pong)) return 'handshake';
  if (within(KIND.Cancel, KIND.Notice)) return 'control';
  const isStreamed =
    within(KIND.BulkStreamStart, KIND.BulkStreamAck) ||
    within(KIND.RowDescription, KIND.StreamEnd) ||
    within(KIND.OpenStream, KIND.QueueWaitTimeout);
  return isStreamed ? 'streamed' : 'data';
}

export function allowedFlags(kind: number): number {
  return classOf(kind) === 'handshake' ? FLAG.MORE_FRAMES : KNOWN_FLAGS;
}
