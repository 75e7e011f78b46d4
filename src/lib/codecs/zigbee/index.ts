export { type ApsCommand, type ApsFrame, decodeAps, decodeApsCommand } from './aps.js';
export { type Beacon, decodeBeacon, isBeacon } from './beacon.js';
export { FIELDS } from './fields.js';
export { type NwkFrame, decodeNwk, decodeNwkCommand, isNwkControl } from './nwk.js';
export { KEY_ID, type Sealed, keyFor, open } from './security.js';
