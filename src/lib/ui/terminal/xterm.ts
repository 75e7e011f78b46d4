/** Loaded on demand, with all that it imports. */
import { FitAddon } from '@xterm/addon-fit';
import { type ITheme, Terminal } from '@xterm/xterm';
import '@xterm/xterm/css/xterm.css';

export const SCROLLBACK_LINES = 10_000;
const HYPERLINK = 8;
/** xterm does these as often as it is told to: tabs, inserted and deleted lines, scrolling, and a repeated character. */
const REPEATING = 'IZLMSTb';
const MOST_REPEATS = 1000;
/** Ends an escape sequence that was never finished, and would swallow all that follows. */
const CANCEL = '\x18';

export interface TerminalView {
  readonly columns: number;
  /** Resolves once it is shown. A device's questions, such as for the cursor's place, are answered only if `live`. */
  write(text: string, live: boolean): Promise<void>;
  reset(): void;
  dispose(): void;
}

export function openTerminalView(
  element: HTMLElement,
  onKeys: (keys: string) => void,
  onColumns: (columns: number) => void,
): TerminalView {
  const terminal = new Terminal({
    convertEol: true,
    scrollback: SCROLLBACK_LINES,
    fontFamily: getComputedStyle(element).fontFamily,
    fontSize: 13,
    minimumContrastRatio: 4.5,
  });
  const fit = new FitAddon();
  terminal.loadAddon(fit);
  terminal.open(element);
  // What a device prints stays text.
  terminal.parser.registerOscHandler(HYPERLINK, () => true);
  for (const final of REPEATING) {
    terminal.parser.registerCsiHandler({ final }, ([times]) => Number(times) > MOST_REPEATS);
  }
  // Tab completes a word in a shell. Until something is typed it passes through, so that what follows can be reached.
  let typing = false;
  terminal.onKey(() => (typing = true));
  terminal.textarea!.addEventListener('blur', () => (typing = false));
  terminal.attachCustomKeyEventHandler(({ key, shiftKey, ctrlKey }) => {
    const isForBrowser = ctrlKey && (key === 'v' || (key === 'c' && terminal.hasSelection()));
    return !isForBrowser && !(key === 'Tab' && (shiftKey || !typing));
  });
  let replays = 0;
  terminal.onData((keys) => replays === 0 && onKeys(keys));
  terminal.onResize(({ cols }) => onColumns(cols));

  const dark = matchMedia('(prefers-color-scheme: dark)');
  const paint = (): void => void (terminal.options.theme = themeOf(element));
  dark.addEventListener('change', paint);
  paint();
  const sizes = new ResizeObserver(() => fit.fit());
  sizes.observe(element);
  fit.fit();

  return {
    get columns(): number {
      return terminal.cols;
    },
    async write(text, live): Promise<void> {
      replays += Number(!live);
      await new Promise<void>((shown) => terminal.write(text, shown));
      replays -= Number(!live);
    },
    reset(): void {
      terminal.reset();
      terminal.write(CANCEL);
    },
    dispose(): void {
      dark.removeEventListener('change', paint);
      sizes.disconnect();
      terminal.dispose();
    },
  };
}

function themeOf(element: HTMLElement): ITheme {
  const { color, backgroundColor } = getComputedStyle(element);
  return { foreground: color, cursor: color, background: backgroundColor, selectionBackground: '#4fd1c566' };
}
