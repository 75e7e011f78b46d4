import type { Component } from 'svelte';
import type { TerminalSettings } from '../../../worker/api.js';
import FramedForm from './FramedForm.svelte';
import RedwireForm from './RedwireForm.svelte';
import LumberjackForm from './LumberjackForm.svelte';
import RespForm from './RespForm.svelte';
import SmartTreeForm from './SmartTreeForm.svelte';

export type DialogueMode = Exclude<TerminalSettings['mode'], 'plain'>;

/** `live` is false while the port is closed, or the stream has had a fatal error. */
export const MODES: Readonly<Record<DialogueMode, { label: string; Form: Component<{ live: boolean }> }>> = {
  framed: { label: 'Frames', Form: FramedForm },
  redwire: { label: 'RedWire', Form: RedwireForm },
  lumberjack: { label: 'Lumberjack', Form: LumberjackForm },
  resp: { label: 'Redis (RESP2)', Form: RespForm },
  st: { label: 'ST', Form: SmartTreeForm },
};
