import { DissectionPass } from '../../lib/analysis/dissection/pass.js';
import { type LiveSource, liveRecord, liveSource } from '../../lib/analysis/store/records.js';
import { rowOf } from '../../lib/analysis/views/views.js';
import { attempt } from '../../lib/codecs/core/error.js';
import { CodecError, commune, framing, gateway, varta, wpan } from '../../lib/codecs/index.js';
import { asText } from './as-text.js';
import { BOOT_PAUSE_MS, Dialogue, type Format } from './dialogue.js';
import type { PayloadName, TerminalSettings } from './settings.js';

const PAYLOADS: Readonly<Record<PayloadName, Pick<Format, 'protocol' | 'footer' | 'recognise'>>> = {
  data: { protocol: 'data' },
  wpan: { protocol: 'wpan', footer: 'none' },
  wpanFcs: { protocol: 'wpan', footer: 'fcs16', recognise: wpan.endsInFcs },
  commune: { protocol: 'commune', recognise: commune.isLikelyFrame },
  varta: {
    protocol: 'varta',
    recognise: (frame) => !(attempt(() => varta.decodeFrame(frame)) instanceof CodecError),
  },
  cbor: { protocol: 'cbor' },
};

/** Nothing else realigns frames of a fixed length. */
const FIXED_PAUSE_MS = 100;
const MOST_REMEMBERED_FRAMES = 2048;

/** Any framing with any payload. Each frame is put in words by the capture's own decoders. */
export class FramedDialogue extends Dialogue {
  readonly state = undefined;
  #format!: Format;
  #source!: LiveSource;
  /** The latest frames, which is enough to join a commune message. */
  #recent = new DissectionPass();

  formatFor({ framing: name, frameBytes, payload }: TerminalSettings): Format {
    const isText = name === 'lines' || name === 'hexLines';
    const { recognise, ...carried } = PAYLOADS[payload];
    this.#source = liveSource(carried.protocol, '');
    return (this.#format = {
      ...carried,
      framing: name === 'fixed' ? framing.fixedLength(frameBytes) : framing[name],
      recognise: name === 'cobs' || name === 'slip' ? recognise : undefined,
      pauseMs: isText ? undefined : name === 'fixed' ? FIXED_PAUSE_MS : BOOT_PAUSE_MS,
    });
  }

  hear(frame: Uint8Array): void {
    this.#tell(frame, 'in');
  }

  /** If the framing cannot carry one of them, none is sent. */
  async send(frames: Uint8Array[]): Promise<void> {
    const { channel } = this;
    for (const frame of frames) this.#format.framing.encode(frame);
    for (const frame of frames) {
      const written = channel.send(frame);
      // After the frame, as for one that is heard, so that the log knows by then whether it holds a secret.
      this.#tell(frame, 'out');
      await written;
    }
  }

  protected reset(): void {
    this.#recent = new DissectionPass();
  }

  #tell(bytes: Uint8Array, kind: 'in' | 'out'): void {
    const { protocol, footer } = this.#format;
    if (protocol === 'data') return void this.channel.say({ kind, ...asText(bytes) });
    const control =
      protocol === 'commune' &&
      bytes.length !== commune.FRAME_SIZE_BYTES &&
      attempt(() => gateway.decodeMessage(bytes));
    if (control && !(control instanceof CodecError)) {
      return void this.channel.say({ kind, label: `Gateway ${control.kind}`, ...asText(bytes) });
    }
    const continues = protocol === 'commune' && bytes[4] === 0 && bytes[5] === 0;
    if (this.#recent.length >= MOST_REMEMBERED_FRAMES * (continues ? 2 : 1)) this.reset();
    this.#recent.append(
      liveRecord(this.#source, { bytes, footer, direction: kind, timeMs: this.channel.nowMs() }),
    );
    const {
      protocol: label,
      source,
      destination,
      info,
      problem,
    } = rowOf(this.#recent, this.#recent.length - 1);
    const ends = source || destination ? `${source} → ${destination}  ` : '';
    if (!problem) return void this.channel.say({ kind, label, bad: false, text: ends + info });
    const { text, format } = asText(bytes);
    this.channel.say({ kind, label, bad: true, text: `${text}\n${problem}`, format, logged: problem });
  }
}
