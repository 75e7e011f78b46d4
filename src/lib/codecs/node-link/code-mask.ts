/** Hides setup codes in what has crossed a node's cable, where text and frames mix and either may be cut off. */
import { KEY_BYTES, NODE_ID_BYTES, SETUP_CODE_BYTES } from './messages.js';

/** One byte of an ST payload, as it is sent. */
const BYTE = String.raw`(?:[^\x00\x1b]|\x1b[\x00\x1b])`;
/** A CONTEXT reply up to its "not paired"; then its model, firmware and setup code, of well under 1,024 bytes. */
const UNPAIRED_CONTEXT = new RegExp(
  String.raw`(\x09\x01${BYTE}{${NODE_ID_BYTES + KEY_BYTES}}\x1b\x00)(${BYTE}{0,1024})`,
  'g',
);
/** 90 is ST's prefix for 16 bytes. */
const LAST_CODE = new RegExp(String.raw`\x90(${BYTE}{${SETUP_CODE_BYTES}})$`);
/** What follows the id in a label, or the seven groups that people read. */
const SPELT_CODE = /(?<=FD1:[\dA-F]{16}:)[\dA-Z]{1,28}|[\dA-Z]{4}(?:-[\dA-Z]{4}){6}/gi;

const stars = ({ length }: string): string => '*'.repeat(length);

/** `stream` has a character for each byte, and keeps its length. A reply that is cut or damaged loses its model and firmware too. */
export function maskSetupCodes(stream: string): string {
  return stream
    .replace(UNPAIRED_CONTEXT, (_, head: string, rest: string) => {
      const secret = LAST_CODE.exec(rest)?.[1] ?? rest;
      return head + rest.slice(0, rest.length - secret.length) + stars(secret);
    })
    .replace(SPELT_CODE, stars);
}
