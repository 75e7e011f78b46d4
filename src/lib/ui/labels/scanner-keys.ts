const LABEL = /FD1:[\dA-F]{16}:[\dA-Z]{28}$/i;
const LABEL_LENGTH = 49;

/**
 * A scanner presses the keys of a US keyboard, and the computer's layout makes other characters of them: AZERTY
 * changes every digit. The places of the keys still spell the label.
 */
export class ScannerKeys {
  #pressed = '';

  press({ code }: Pick<KeyboardEvent, 'code'>): void {
    if (/^(?:Shift|CapsLock|Enter|NumpadEnter)/.test(code)) return;
    const character = code === 'Semicolon' ? ':' : (/^(?:Key|Digit|Numpad)(.)$/.exec(code)?.[1] ?? '?');
    this.#pressed = (this.#pressed + character).slice(-LABEL_LENGTH);
  }

  /** The label that the last keys spelt, or else the text as it is. */
  take(typed: string): string {
    const pressed = this.#pressed;
    this.#pressed = '';
    return (LABEL.exec(typed) ?? LABEL.exec(pressed))?.[0] ?? typed;
  }
}
