import type { Component } from 'svelte';
import type { TerminalSettings } from '../../../worker/api.js';
import FramedForm from './FramedForm.svelte';
import RedwireForm from './RedwireForm.svelte';
import LumberjackForm from './LumberjackForm.svelte';
import RespForm from './RespForm.svelte';
import SmartTreeForm from './SmartTreeForm.svelte';

export type DialogueMode = Exclude<TerminalSettings['mode'], 'plain'>;

/** `live` is false while the port is closed, or the stream has had a fatal error. */
export const FORMS: Readonly<Record<DialogueMode, Component<{ live: boolean }>>> = {
  framed: FramedForm,
  redwire: RedwireForm,
  lumberjack: LumberjackForm,
  resp: RespForm,
  st: SmartTreeForm,
};
