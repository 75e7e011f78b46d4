import type { Look } from './printers.js';

export const LINE_ENDINGS = { crlf: '\r\n', cr: '\r', lf: '\n', none: '' } as const;

/** How the user likes the terminal, for as long as the page lasts. Histories may hold secrets, so nothing here is stored. */
export class TerminalPrefs {
  readonly look: Look = $state({ hex: false, timestamps: false, echo: false });
  lineEnding: keyof typeof LINE_ENDINGS = $state('crlf');
  /** The lines that were entered at each prompt, by its label. */
  readonly histories: Record<string, string[]> = {};
}
