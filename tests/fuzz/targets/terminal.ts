/** Each mode of the terminal, with requests under way. A part is what the far end sends next. */
import { vi } from 'vitest';
import { commune, framing, redwire } from '../../../src/lib/codecs/index.js';
import { parseCommand } from '../../../src/lib/compose/resp-line.js';
import { composeSt, newStDraft } from '../../../src/lib/compose/st-draft.js';
import { logOf } from '../../../src/lib/ui/terminal/log.js';
import { DeviceError } from '../../../src/serial/errors.js';
import type { Dialogues } from '../../../src/worker/terminal/dialogues.js';
import type { TerminalSettings } from '../../../src/worker/terminal/settings.js';
import { text } from '../../rig/data.js';
import { pass } from '../../rig/devices.js';
import { A } from '../../rig/lumberjack.js';
import { wire } from '../../rig/redwire.js';
import { openTerminal } from '../../rig/terminal.js';
import * as seeds from '../seeds.js';
import { type Input, type Target, check, checkInert, inRuns, orRejected, reachWords } from '../target.js';
import { hurried } from '../understudy.js';

function mode(
  settings: Partial<TerminalSettings>,
  valid: Input[],
  ask: (dialogues: Dialogues) => Promise<unknown>[] = () => [],
  wrap = (part: Uint8Array) => part,
): Target {
  return {
    seeds: () => [...valid],
    quick: 8,
    async run(input) {
      vi.useFakeTimers({ now: 1_700_000_000_000 });
      const { terminal, hear, entries, workspace } = await openTerminal(settings);
      const asked = Promise.all(ask(terminal.dialogues).map((work) => orRejected(work, DeviceError)));
      await pass();
      for (const part of input) await hear(wrap(part));
      const { problem } = workspace.devices.status[0];
      check(!problem, `The port has failed: ${problem?.message}`);
      await hurried(terminal.close());
      await hurried(asked);

      for (const entry of entries()) {
        checkInert(`${entry.label} ${entry.text.replace(/[\n\t]/g, '')}`, 'The transcript');
        reachWords(`${entry.kind} ${entry.label} ${entry.kind === 'note' ? entry.text : ''}`);
      }
      for (const hex of [false, true]) {
        const log = logOf(terminal.log(), { hex, timestamps: true, echo: true, keepKeys: false });
        checkInert(log.replace(/[\n\t]/g, ''), 'The log');
      }
      vi.useRealTimers();
    },
  };
}

const { KIND, FLAG } = redwire;
const HANDSHAKE = [
  wire(KIND.HelloAck, 1, '{"version":1,"auth":"bearer","features":1,"server":"scripted/1"}'),
  wire(KIND.AuthOk, 2, '{"session_id":"s1","username":"ada","role":"read","features":1}'),
  wire(KIND.Result, 3, '{"ok":', FLAG.MORE_FRAMES),
  wire(KIND.Result, 3, 'true}'),
  wire(KIND.Ping, 9),
];

function withLength(frame: Uint8Array) {
  if (frame.length >= 16) new DataView(frame.buffer).setUint32(0, frame.length, true);
  return frame;
}

export const TERMINAL: Record<string, Target> = {
  plain: {
    ...mode({}, [[text('\x1b[1;32muart:~$ \x1b[m'), text('é\r\n\x1b]0;title\x07done\r\n')]]),
    text: true,
  },
  framed: mode(
    { mode: 'framed', framing: 'cobs', payload: 'commune' },
    seeds.COMMUNE_STREAMS.slice(-4).map(commune.cutFrames),
    undefined,
    framing.cobs.encode,
  ),
  st: mode({ mode: 'st' }, inRuns(seeds.ST_FRAMES, 12), ({ st }) => [
    st.send(composeSt(newStDraft()).request!),
  ]),
  redwire: {
    ...mode(
      { mode: 'redwire' },
      [HANDSHAKE, [wire(KIND.AuthFail, 1, '{"reason":"bad token"}')], seeds.REDWIRE_FRAMES],
      ({ redwire }) => [redwire.shakeHands('a token'), redwire.ask(KIND.Query, 'select 1')],
      withLength,
    ),
    text: true,
  },
  lumberjack: mode(
    { mode: 'lumberjack' },
    [[seeds.LUMBERJACK_STREAMS.at(-1)!], [A(1), A(2)]],
    ({ lumberjack }) => [lumberjack.send([text('{}'), text('{}')], true)],
  ),
  resp: {
    ...mode({ mode: 'resp' }, inRuns(seeds.RESP_STREAMS, 5), ({ resp }) =>
      ['AUTH word', 'MULTI', 'GET k', 'EXEC', 'SUBSCRIBE news'].map((line) => resp.send(parseCommand(line))),
    ),
    text: true,
  },
};
