/** The form for a MAC frame: from its text to bytes, and back from a frame. */
import { hexNumber } from '../codecs/core/hex.js';
import { asciiOf } from '../codecs/core/text.js';
import { parseHex, toHex, wpan } from '../codecs/index.js';
import { type Addressee, macAddressOf, plainOrDestination } from './destination.js';
import {
  type Composed,
  Form,
  checkFitsAir,
  inputError,
  optional,
  parseAddress,
  parseHexNumber,
  parseNumber,
} from './input.js';
import { type PayloadDraft, parsePayload } from './payload.js';
import {
  type Securing,
  type SecurityDraft,
  choosesKey,
  newSecurityDraft,
  overheadOf,
  readSecurity,
} from './security-draft.js';

export interface MacDraft extends PayloadDraft {
  type: wpan.FrameType;
  version: wpan.Version;
  /** Empty in a 2015 frame: suppressed. */
  sequence: string;
  /** Each may be empty. PAN ID compression follows from which PANs are filled in. */
  dstPan: string;
  dst: string;
  srcPan: string;
  src: string;
  ackRequest: boolean;
  pending: boolean;
  commandId: number;
  parameters: Partial<Record<wpan.CommandParameter['key'], string>>;
  beaconOrder: string;
  superframeOrder: string;
  panCoordinator: boolean;
  associationPermit: boolean;
  /** A line each: the id in hex, a colon, the content. Terminators are added as needed. */
  headerIes: string;
  payloadIes: string;
  security: SecurityDraft;
  /** Takes the place of `src` in a secured frame. Empty: this browser's address. `none`: no source. */
  securedSrc: string;
}

export interface MacSecuring extends Securing {
  /** Whether the source is to be this browser's address, for which the frame has zeros. */
  fromOwn: boolean;
  /** Otherwise, the source that the user gave. */
  source?: wpan.Address;
}

/** With `security`, the frame is still in the clear. */
export interface ComposedMac extends Composed {
  security?: MacSecuring;
}

export function newMacDraft(): MacDraft {
  return {
    type: 'data',
    version: 2006,
    sequence: '1',
    dstPan: '0xfd01',
    dst: '0xffff',
    srcPan: '',
    src: '0x00fd',
    ackRequest: false,
    pending: false,
    commandId: wpan.COMMAND.dataRequest,
    parameters: {},
    beaconOrder: '15',
    superframeOrder: '15',
    panCoordinator: false,
    associationPermit: false,
    headerIes: '',
    payloadIes: '',
    payloadFormat: 'text',
    payload: 'hello',
    security: newSecurityDraft(),
    securedSrc: '',
  };
}

/** The draft with another type, and its addresses moved to where that type usually has them. */
export function withType(draft: MacDraft, type: wpan.FrameType): MacDraft {
  const usual = newMacDraft();
  const pan = draft.dstPan || draft.srcPan || usual.dstPan;
  const src = draft.src || usual.src;
  const changed = {
    ...draft,
    type,
    payload: draft.payload === usual.payload && type !== 'data' ? '' : draft.payload,
  };
  if (type === 'ack') return { ...changed, dstPan: '', dst: '', srcPan: '', src: '', ackRequest: false };
  if (type === 'beacon') return { ...changed, dstPan: '', dst: '', srcPan: pan, src, ackRequest: false };
  return {
    ...changed,
    dstPan: pan,
    dst: draft.dst || usual.dst,
    srcPan: '',
    src,
    version: type === 'multipurpose' ? 2015 : draft.version,
  };
}

/** The draft with another command. A beacon request is understood only from nobody to everybody. */
export function withCommand(draft: MacDraft, commandId: number): MacDraft {
  const everybody = { dstPan: '0xffff', dst: '0xffff', srcPan: '', src: '', ackRequest: false };
  return { ...draft, commandId, ...(commandId === wpan.COMMAND.beaconRequest && everybody) };
}

export function composeMac(
  draft: MacDraft,
  nodes: readonly Addressee[] = [],
  keyIds: readonly number[] = [],
): ComposedMac {
  const form = new Form();
  const secured = choosesKey(draft.security);
  const fromOwn = secured && draft.securedSrc.trim() === '';
  const src = secured ? draft.securedSrc.replace(/^\s*none\s*$/i, '') : draft.src;
  const { type, version, ackRequest, pending } = draft;
  const modern = version === 2015;
  const sequence = (text: string): number => parseNumber(text, 0, 255);
  const pan = (name: 'dstPan' | 'srcPan'): number | undefined =>
    form.read(name, () => optional(draft[name], (text) => parseHexNumber(text, 4)));
  const header = wpan.createHeader({
    type,
    version,
    ackRequest,
    pending,
    sequence: form.read('sequence', () =>
      modern ? optional(draft.sequence, sequence) : sequence(draft.sequence),
    ),
    dstPan: pan('dstPan'),
    dst: form.read('dst', () =>
      optional(draft.dst, (text) => plainOrDestination(text, nodes, parseAddress, macAddressOf)),
    ),
    srcPan: pan('srcPan'),
    src: fromOwn ? 0n : form.read('src', () => optional(src, parseAddress)),
  });
  if (type === 'multipurpose' && !modern) form.errors.version = 'Multipurpose frames came with 2015';
  if (secured && version === 2003) form.errors.version = 'Security levels came with 2006';
  const securing = readSecurity(draft.security, form, keyIds);
  if (form.valid) choosePanCompression(header, form);

  const payload = form.read('payload', () => parsePayload(draft));
  const command = type === 'command' ? readCommand(draft, form) : undefined;
  const beacon = type === 'beacon' && !modern ? readBeacon(draft, form) : undefined;
  const ies = (name: IeList): wpan.Ie[] =>
    (modern && form.read(name, () => parseIes(draft[name], name))) || [];
  const { headerIes, payloadIes } = wpan.terminateIes(
    ies('headerIes'),
    ies('payloadIes'),
    Boolean(command ?? payload?.length),
  );

  const composed = form.finish('payload', () => {
    const whole = { ...header, headerIes, iePresent: headerIes.length > 0 };
    const frame = wpan.encodeFrame(wpan.createFrame(whole, { payloadIes, beacon, command, payload }));
    return [checkFitsAir(frame, securing ? overheadOf(securing) : 0)];
  });
  return securing ? { ...composed, security: { ...securing, fromOwn, source: header.src } } : composed;
}

/** Takes the setting under which the frame carries just the PANs that were given, or says which one is at odds. */
function choosePanCompression(header: wpan.Header, form: Form): void {
  const given = { dst: header.dstPan !== undefined, src: header.srcPan !== undefined };
  const choices = [false, true].flatMap((panCompression) => {
    const pans = new Form().read('', () => wpan.pansOf({ ...header, panCompression }));
    return pans ? [{ panCompression, ...pans }] : [];
  });
  const fit = choices.find(({ dst, src }) => dst === given.dst && src === given.src);
  if (fit) return void (header.panCompression = fit.panCompression);
  const side = choices.some(({ dst }) => dst === given.dst) ? 'src' : 'dst';
  form.errors[`${side}Pan`] = given[side]
    ? 'Leave this empty: with these addresses, the frame has no such PAN'
    : 'These addresses need this PAN';
}

function readCommand(draft: MacDraft, form: Form): wpan.Command {
  const command: wpan.Command = { id: draft.commandId };
  for (const { key, size, field, optional: mayBeEmpty } of wpan.commandParameters(command.id)) {
    const text = draft.parameters[key] ?? '';
    const parse = (): number =>
      field.type === 'dec' ? parseNumber(text, 0, 256 ** size - 1) : parseHexNumber(text, 2 * size);
    command[key] = form.read(key, () => (mayBeEmpty ? optional(text, parse) : parse()));
  }
  return command;
}

function readBeacon({ panCoordinator, associationPermit, ...draft }: MacDraft, form: Form): wpan.Beacon {
  const order = (name: 'beaconOrder' | 'superframeOrder'): number =>
    form.read(name, () => parseNumber(draft[name], 0, 15)) ?? 0;
  return wpan.createBeacon({
    panCoordinator,
    associationPermit,
    beaconOrder: order('beaconOrder'),
    superframeOrder: order('superframeOrder'),
  });
}

type IeList = 'headerIes' | 'payloadIes';

function parseIes(text: string, list: IeList): wpan.Ie[] {
  const lines = text.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  const ies = lines.map((line) => {
    const [, idText, content = ''] = /^\s*(\w+)\s*(?::(.*))?$/.exec(line) ?? [];
    if (idText === undefined) {
      throw inputError('Write each IE on a line: its id in hex, a colon, then its content');
    }
    return { id: parseHexNumber(idText, 2), content: parseHex(content) };
  });
  // Encoded alone, so that what is wrong with them is shown at their field.
  const alone = list === 'headerIes' ? { headerIes: ies, payloadIes: [] } : wpan.terminateIes([], ies, false);
  const header = wpan.createHeader({ type: 'data', version: 2015, headerIes: alone.headerIes });
  wpan.encodeFrame(wpan.createFrame(header, { payloadIes: alone.payloadIes }));
  return ies;
}

/** As near as the form gets. It has no fields for a frame counter, GTS or reserved bits. */
export function macDraftOf({ header, payloadIes, content, payload }: wpan.Frame): MacDraft {
  const address = (value: wpan.Address | undefined): string =>
    value === undefined ? '' : wpan.formatAddress(value);
  const ies = (list: wpan.Ie[]): string =>
    list.map((ie) => `${ie.id.toString(16)}: ${toHex(ie.content, ' ')}`.trim()).join('\n');
  const text = asciiOf(payload);
  const draft: MacDraft = {
    ...newMacDraft(),
    type: header.type,
    version: header.version,
    sequence: String(header.sequence ?? ''),
    dstPan: address(header.dstPan),
    dst: address(header.dst),
    srcPan: address(header.srcPan),
    src: address(header.src),
    ackRequest: header.ackRequest,
    pending: header.pending,
    headerIes: ies(header.headerIes),
    payloadIes: ies(payloadIes),
    payloadFormat: text === undefined ? 'hex' : 'text',
    payload: text ?? toHex(payload, ' '),
  };
  if (content.kind === 'command') {
    draft.commandId = content.command.id;
    for (const { key, size, field } of wpan.commandParameters(draft.commandId)) {
      const value = content.command[key];
      if (value !== undefined) {
        draft.parameters[key] = field.type === 'dec' ? String(value) : hexNumber(value, 2 * size);
      }
    }
  }
  if (content.kind !== 'beacon') return draft;
  const { beaconOrder, superframeOrder, panCoordinator, associationPermit } = content.beacon;
  return {
    ...draft,
    beaconOrder: String(beaconOrder),
    superframeOrder: String(superframeOrder),
    panCoordinator,
    associationPermit,
  };
}
