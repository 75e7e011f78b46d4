export { FIELDS } from './fields.js';
export { type Message, type Option, PORT, decodeMessage } from './message.js';
