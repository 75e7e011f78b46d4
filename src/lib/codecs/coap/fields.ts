import { type Field, field } from '../core/field.js';

// prettier-ignore
const CODE_NAMES = {
  0: 'Empty', 1: 'GET', 2: 'POST', 3: 'PUT', 4: 'DELETE', 5: 'FETCH', 6: 'PATCH', 7: 'iPATCH',
  65: '2.01 Created', 66: '2.02 Deleted', 67: '2.03 Valid', 68: '2.04 Changed', 69: '2.05 Content', 95: '2.31 Continue',
  128: '4.00 Bad Request', 129: '4.01 Unauthorized', 130: '4.02 Bad Option', 131: '4.03 Forbidden',
  132: '4.04 Not Found', 133: '4.05 Method Not Allowed', 134: '4.06 Not Acceptable',
  136: '4.08 Request Entity Incomplete', 140: '4.12 Precondition Failed', 141: '4.13 Request Entity Too Large',
  143: '4.15 Unsupported Content-Format', 160: '5.00 Internal Server Error', 161: '5.01 Not Implemented',
  162: '5.02 Bad Gateway', 163: '5.03 Service Unavailable', 164: '5.04 Gateway Timeout', 165: '5.05 Proxying Not Supported',
};

// prettier-ignore
const OPTION_NAMES = {
  1: 'If-Match', 3: 'Uri-Host', 4: 'ETag', 5: 'If-None-Match', 6: 'Observe', 7: 'Uri-Port', 8: 'Location-Path', 9: 'OSCORE',
  11: 'Uri-Path', 12: 'Content-Format', 14: 'Max-Age', 15: 'Uri-Query', 17: 'Accept', 20: 'Location-Query',
  23: 'Block2', 27: 'Block1', 28: 'Size2', 35: 'Proxy-Uri', 39: 'Proxy-Scheme', 60: 'Size1',
};

export const FIELDS = {
  message: field('coap', 'CoAP', 'group'),
  version: field('coap.version', 'Version', 'dec', { mask: 0xc0 }),
  type: field('coap.type', 'Type', 'dec', {
    mask: 0x30,
    names: ['Confirmable', 'Non-confirmable', 'Acknowledgement', 'Reset'],
  }),
  tokenLength: field('coap.token_len', 'Token length', 'dec', { mask: 0x0f }),
  code: field('coap.code', 'Code', 'dec', { names: CODE_NAMES }),
  id: field('coap.mid', 'Message id', 'dec'),
  token: field('coap.token', 'Token', 'bytes'),
  option: field('coap.opt', 'Option', 'group'),
  optionNumber: field('coap.opt.number', 'Number', 'dec', { mask: 0xffff, names: OPTION_NAMES }),
  optionValue: field('coap.opt.value', 'Value', 'bytes'),
  host: field('coap.opt.uri_host', 'Host', 'text'),
  observe: field('coap.opt.observe', 'Observe', 'dec'),
  port: field('coap.opt.uri_port', 'Port', 'dec'),
  locationPath: field('coap.opt.location_path', 'Location', 'text'),
  pathSegment: field('coap.opt.uri_path', 'Path segment', 'text'),
  path: field('coap.opt.uri_path_recon', 'Path', 'text'),
  contentFormat: field('coap.opt.content_format', 'Content format', 'dec', {
    names: {
      0: 'text/plain',
      40: 'application/link-format',
      42: 'application/octet-stream',
      50: 'application/json',
      60: 'application/cbor',
    },
  }),
  maxAge: field('coap.opt.max_age', 'Max age', 'dec', { unit: 's' }),
  query: field('coap.opt.uri_query', 'Query', 'text'),
  payloadLength: field('coap.payload_length', 'Payload length', 'dec', { unit: 'bytes' }),
  payload: field('coap.data', 'Payload', 'bytes'),
} satisfies Record<string, Field>;
