export type LinkErrorCode =
  /** No carrier leads to the node. */
  | 'NoRoute'
  /** Nothing was asked of the node, so nothing has changed. */
  | 'NoAnswer'
  /** A request went out and no authentic reply came: it may or may not have been carried out. */
  | 'Unsure'
  /** An open error ended a handshake. It is only a hint. */
  | 'NotAdmitted'
  | 'NotPaired'
  | 'AlreadyPaired'
  | 'WrongCode'
  /** The node said no, authentically, and changed nothing. */
  | 'Refused'
  | 'BadReply'
  | 'Reverted'
  /** The console will not do this, or not without the user's word. */
  | 'NotAllowed';

export class LinkError extends Error {
  override readonly name: string = 'LinkError';

  constructor(
    readonly code: LinkErrorCode,
    message: string,
    /** The code of the sealed or open error behind it. */
    readonly reason?: number,
  ) {
    super(message);
  }
}

export function noRoute(): LinkError {
  return new LinkError(
    'NoRoute',
    'Nothing leads to this node. Connect it by cable, or connect a radio or a gateway that reaches it',
  );
}

/** Nodes can be swapped on one serial adapter. */
export function anotherNode(nodeId: string): LinkError {
  return new LinkError(
    'NoRoute',
    `Another node is on the cable now: ${nodeId}. Choose that one in the list, or connect this one again`,
  );
}

/** For whatever goes wrong after a change may have been carried out. */
export function unsure(cause: unknown, whether: string): LinkError {
  return new LinkError('Unsure', `${(cause as Error).message}, so it is not known ${whether}`);
}

export function isLinkError<Code extends LinkErrorCode>(
  error: unknown,
  ...codes: Code[]
): error is LinkError & { code: Code } {
  return error instanceof LinkError && codes.includes(error.code as Code);
}

/** For a message that is kept: a node's own words might quote a secret. */
export function withoutNodeWords(message: string): string {
  return message.replace(/ \(it says ".*/s, '');
}
