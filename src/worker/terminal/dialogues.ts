import type { Dialogue } from './dialogue.js';
import { FramedDialogue } from './framed.js';
import { RedwireDialogue } from './redwire.js';
import { LumberjackDialogue } from './lumberjack.js';
import { RespDialogue } from './resp.js';
import type { DialogueMode } from './settings.js';
import { SmartTreeDialogue } from './smart-tree.js';

/** One for each mode but `plain`. */
export class Dialogues implements Record<DialogueMode, Dialogue<unknown>> {
  readonly framed = new FramedDialogue();
  readonly redwire = new RedwireDialogue();
  readonly lumberjack = new LumberjackDialogue();
  readonly resp = new RespDialogue();
  readonly st = new SmartTreeDialogue();
}

export type DialogueStates = { [Mode in keyof Dialogues]: Dialogues[Mode]['state'] };
