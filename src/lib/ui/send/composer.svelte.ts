import type { Plan, SavedFrame, Transmission } from '../../../worker/api.js';
import { type CommuneDraft, composeCommune, newCommuneDraft } from '../../compose/commune-draft.js';
import { type Draft, draftOf } from '../../compose/drafts.js';
import type { Addressee } from '../../compose/destination.js';
import { type ComposedMac, type MacDraft, composeMac, newMacDraft } from '../../compose/mac-draft.js';
import {
  type ComposedPacket,
  type PacketDraft,
  composePacket,
  newPacketDraft,
} from '../../compose/packet-draft.js';
import { type RawDraft, composeRaw, newRawDraft } from '../../compose/raw-draft.js';
import { choosesKey } from '../../compose/security-draft.js';

/** What is typed on the Send page. Each form keeps its text while another is shown. */
export class Composer {
  /** Absent until the user picks one, so that the page can open on the form that suits the device. */
  form: Draft['form'] | 'udp' | 'ping' | undefined = $state();
  mac: MacDraft = $state(newMacDraft());
  /** UDP and ping share it, so that a node which answers one can be sent the other. */
  packet: PacketDraft = $state(newPacketDraft());
  commune: CommuneDraft = $state(newCommuneDraft());
  raw: RawDraft = $state(newRawDraft());
  /** The device that was chosen or used last, for each protocol, in the demo and outside it. */
  deviceIds: Record<string, number | undefined> = $state({});
  times: string = $state('1');
  intervalMs: string = $state('100');
  advanceSequence: boolean = $state(true);
  /** The last outcome is shown while `contentFor` gives this. `edited` if the form had changed by the end of that run. */
  sent: { content: string; edited: boolean } | undefined = $state.raw();

  readonly composed: ComposedMac & ComposedPacket & { endsInFcs?: boolean } = $derived.by(() => {
    const { form } = this;
    if (form === 'commune') return composeCommune(this.commune, this.#nodes());
    if (form === 'udp' || form === 'ping') {
      return composePacket(form, this.packet, this.#nodes(), this.#keyIds());
    }
    return form === 'raw' ? composeRaw(this.raw) : composeMac(this.mac, this.#nodes(), this.#keyIds());
  });

  /** Absent while the form has errors. */
  readonly plan: Plan | undefined = $derived.by(() => {
    const { plan, frames, security } = this.composed;
    return plan ?? (frames && { protocol: this.protocol, frames, security });
  });

  readonly #nodes: () => readonly Addressee[];
  readonly #keyIds: () => readonly number[];

  /** `nodes` gives those that a destination may name, and `keyIds` the keys that may be chosen. */
  constructor(nodes: () => readonly Addressee[], keyIds: () => readonly number[]) {
    this.#nodes = nodes;
    this.#keyIds = keyIds;
  }

  /** That of the device that can send this. */
  get protocol(): Transmission['protocol'] {
    if (this.form === 'raw') return this.raw.protocol;
    return this.form === 'commune' ? 'commune' : 'wpan';
  }

  /** The form as it is saved. A key's id means nothing on a later page, so the key is asked for again. */
  get saved(): Omit<SavedFrame, 'name'> | undefined {
    const { plan, form = 'mac' } = this;
    if (!plan) return undefined;
    if (plan.protocol !== 'ipv6' && !plan.security) return { protocol: plan.protocol, frames: plan.frames };
    const draft = $state.snapshot(form === 'mac' ? this.mac : this.packet);
    if (choosesKey(draft.security)) draft.security.key = 'paste';
    return { protocol: 'wpan', frames: [], typed: { form, draft } };
  }

  /** Differs whenever another frame would be sent, or through another device. */
  contentFor(deviceId: number | undefined, demo: boolean): string {
    return JSON.stringify([this.form, this.plan, deviceId, demo], (_, value: unknown) =>
      typeof value === 'bigint' ? `${value}n` : value,
    );
  }

  /** Fills in the form that was saved, or that suits these frames. */
  load({ protocol, frames, typed }: Omit<SavedFrame, 'name'>): void {
    this.sent = undefined;
    if (typed?.form === 'udp' || typed?.form === 'ping') {
      [this.form, this.packet] = [typed.form, { ...newPacketDraft(), ...structuredClone(typed.draft) }];
      return;
    }
    const loaded: Draft = typed
      ? { form: 'mac', draft: { ...newMacDraft(), ...structuredClone(typed.draft) } }
      : draftOf(protocol, frames);
    this.form = loaded.form;
    if (loaded.form === 'mac') this.mac = loaded.draft;
    else if (loaded.form === 'commune') this.commune = loaded.draft;
    else this.raw = loaded.draft;
  }
}
