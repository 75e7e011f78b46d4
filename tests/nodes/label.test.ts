import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { labelText, readLabel } from '../../src/lib/nodes/label.js';
import { ScannerKeys } from '../../src/lib/ui/labels/scanner-keys.js';
import { bytes, codeOf, dataPath } from '../rig/data.js';

const LABEL = 'FD1:F4CE36001B7A0042:ATAD12HEAFZWNR6320Z5NNQP0YX2';
const NODE = { nodeId: 'f4ce36001b7a0042', code: bytes('5694d08a2e53ffcae0c3103e5ad6f607') };

test('a label has the text of the vectors', () => {
  expect(readFileSync(dataPath('node-link.json'), 'utf8')).toContain(
    `"label": "${labelText(NODE.nodeId, NODE.code)}"`,
  );
});

test.each([
  ['with Caps Lock on', LABEL.toLowerCase()],
  ['after the symbology’s name', `]Q1${LABEL}`],
  ['on a Spanish layout', LABEL.replaceAll(':', 'Ñ')],
  ['on a German layout', 'FD1ÖF4CE36001B7A0042ÖATAD12HEAFYWNR6320Y5NNQP0ZX2'],
])('a scanner’s label is read %s', (_, typed) => {
  expect(readLabel(typed)).toEqual(NODE);
});

test('a mangled label is still checked', () => {
  expect(codeOf(() => readLabel(LABEL.replaceAll(':', 'Ö').replace('HE', 'HF')))).toBe('BadSetupCode');
});

test('the places of a scanner’s keys give the label on any layout, once', () => {
  const keys = new ScannerKeys();
  for (const character of `XX${LABEL}`) {
    keys.press({ code: 'ShiftLeft' });
    keys.press({
      code: character === ':' ? 'Semicolon' : `${/\d/.test(character) ? 'Digit' : 'Key'}${character}`,
    });
  }
  keys.press({ code: 'Enter' });
  expect([keys.take('FD&MF’CE'), keys.take('typed by hand')]).toEqual([LABEL, 'typed by hand']);
});
