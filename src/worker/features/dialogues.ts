import { defineFeature, methodsOf } from '../feature.js';
import { terminalFeature } from './terminal.js';

/** What the terminal's form for each mode calls. */
export const dialoguesFeature = defineFeature(({ use }) => {
  const { framed, redwire, lumberjack, resp, st } = use(terminalFeature).dialogues;
  return {
    api: {
      framed: methodsOf(framed, ['send']),
      redwire: methodsOf(redwire, ['shakeHands', 'ask', 'request', 'send']),
      lumberjack: methodsOf(lumberjack, ['send', 'export', 'markExported', 'clear']),
      resp: methodsOf(resp, ['send']),
      st: methodsOf(st, ['send']),
    },
  };
});
