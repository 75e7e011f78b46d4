import { attempt } from '../../lib/codecs/core/error.js';
import { CodecError, nodeLink, st } from '../../lib/codecs/index.js';
import type { StRequest } from '../../lib/compose/st-draft.js';
import { asText, payloadAsText } from './as-text.js';
import { BOOT_PAUSE_MS, Dialogue, type Format } from './dialogue.js';

/** ST has no request ids, so a request that is never answered would shift every later reply. */
export const PATIENCE_MS = 30_000;

/** Requests to a Smart Tree daemon, which answers each with OK or ERROR, in order. */
export class SmartTreeDialogue extends Dialogue {
  readonly state = undefined;
  #open: { id: number; timeMs: number }[] = [];

  formatFor(): Format {
    return {
      protocol: 'st',
      pauseMs: BOOT_PAUSE_MS,
      framing: { encode: (frame) => frame, decoder: () => new st.FrameSplitter() },
    };
  }

  async send({ frame, shown = frame, prefix, words }: StRequest): Promise<void> {
    const { channel } = this;
    const timeMs = channel.nowMs();
    this.#giveUp(timeMs - PATIENCE_MS);
    const outer = st.decodeFrame(shown);
    const { verb } = outer.verb === st.VERB.AUTH_START ? st.decodeAuthenticated(outer.payload) : outer;
    this.#open.push({ id: channel.say({ kind: 'out', label: st.VERB_NAMES[verb], text: words }), timeMs });
    await channel.send(frame, shown, prefix);
  }

  override mask(frame: Uint8Array): Uint8Array {
    return nodeLink.withoutSetupCode(frame) ?? frame;
  }

  hear(bytes: Uint8Array): void {
    const frame = attempt(() => st.decodeFrame(this.mask(bytes)));
    if (frame instanceof CodecError) {
      return void this.channel.say({
        kind: 'noise',
        label: 'No frame',
        ...asText(this.mask(bytes).subarray(0, bytes.length - 1), frame.message),
      });
    }
    const { verb, payload } = frame;
    const request = verb === st.VERB.OK || verb === st.VERB.ERROR ? this.#open.shift() : undefined;
    this.channel.say({
      kind: 'in',
      label: st.VERB_NAMES[verb],
      ...payloadAsText(payload),
      bad: verb === st.VERB.ERROR,
      replyTo: request?.id,
    });
  }

  protected reset(): void {
    this.#giveUp(Infinity);
  }

  #giveUp(beforeMs: number): void {
    while (this.#open[0] && this.#open[0].timeMs < beforeMs) {
      this.channel.say({ kind: 'note', text: 'No reply came', replyTo: this.#open.shift()!.id });
    }
  }
}
