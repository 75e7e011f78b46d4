/** The terminal on an in-memory port. It needs fake timers. */
import type { TerminalSettings } from '../../src/worker/terminal/settings.js';
import { outcomeOf, pass, recordingPort } from './devices.js';
import { browserWith } from './workspace.js';

export async function openTerminal(settings: Partial<TerminalSettings>, port = recordingPort()) {
  const { ports, workspace, storage } = await browserWith([]);
  const { terminal, captures } = workspace;
  ports.plug(port);
  await pass();
  await terminal.choose(1);
  await terminal.configure(settings);
  await outcomeOf(terminal.open());
  /** The far end sends. */
  const hear = async (bytes: Uint8Array) => (port.emit(bytes), pass());
  const entries = () => terminal.entries(0).items;
  const lines = () =>
    entries().map(({ kind, label, text }) => [kind, label, text].filter(Boolean).join(' | '));
  const written = () => Buffer.concat(port.written);
  return { ports, port, workspace, storage, terminal, captures, hear, entries, lines, written };
}
