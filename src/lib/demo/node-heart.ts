import { nodeLink, st, varta } from '../codecs/index.js';
import type { NodeCore } from './node-core.js';

/** A simulated node's heartbeats, which follow its `heartbeat` setting as the C node's do. */
export class NodeHeart {
  status: varta.Status = 'ok';
  payload = 0n;
  #run: { pid: number; startMs: number; lastMs: number; nonce: bigint } | undefined;

  constructor(private readonly node: NodeCore) {}

  /** The ST frame to send to all, if one is due. */
  beat(): Uint8Array | undefined {
    const seconds = nodeLink.decodeInteger(this.node.value('heartbeat')) ?? 0;
    const nowMs = this.node.nowMs();
    if (seconds <= 0 || nowMs < (this.#run?.lastMs ?? -Infinity) + seconds * 1000) return undefined;
    const run = (this.#run ??= {
      pid: Math.max(varta.LEAST_PID, nodeLink.decodeU32(this.node.random(4))),
      startMs: nowMs,
      lastMs: nowMs,
      nonce: 0n,
    });
    run.lastMs = nowMs;
    const timestamp = BigInt(Math.round(nowMs - run.startMs)) * 1_000_000n;
    const { status, payload } = this;
    const beat = varta.encodeFrame({
      version: 2,
      status,
      pid: run.pid,
      timestamp,
      nonce: ++run.nonce,
      payload,
    });
    return st.encodeFrame({ verb: st.VERB.ALERT, payload: beat });
  }

  restart(): void {
    this.#run = undefined;
  }
}
