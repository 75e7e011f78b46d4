/** The C node library under AddressSanitizer and UBSan, behind tests/firmware/harness.c. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { nodeLink, st } from '../../src/lib/codecs/index.js';
import { type Identity, identityOf } from '../../src/lib/nodes/identity.js';
import { type SessionKeys, initiate } from '../../src/lib/nodes/noise.js';
import { openReply, pairingPremise, sealRequest, sessionPremise } from '../../src/lib/nodes/sealing.js';
import { bytes, dataPath, hex, text } from './data.js';
import { seededRandom } from './link.js';
import { ROOT } from './programs.js';

export const VECTORS = JSON.parse(readFileSync(dataPath('node-link.json'), 'utf8'));
export const OWNER = identityOf(bytes(VECTORS.operators.owner.seed));
export const HELPER = identityOf(bytes(VECTORS.operators.helper.seed));
export const STATUS = { ok: '01', badConfig: '02', storageFailed: '04', damaged: '05' };

export const make = (target: string) =>
  execFileSync('make', ['-s', '-C', join(ROOT, 'firmware'), target], { encoding: 'utf8', stdio: 'pipe' });

export const entry = (key: string, type: number, more = {}) => ({
  ...{ key, label: key, type, writeLevel: 1, flags: 0, min: 0, max: 1, extra: '', default: '' },
  ...more,
});

export interface Happening {
  name: string;
  ms: number;
  detail: string;
}

export const only = (name: string, happenings: Happening[]) =>
  happenings.filter((each) => each.name === name);

export class CNode {
  readonly #process = spawn(join(ROOT, 'firmware', 'build', 'harness'), {
    env: { ASAN_OPTIONS: 'detect_leaks=0' },
  });
  readonly #lines = createInterface(this.#process.stdout)[Symbol.asyncIterator]();
  readonly #closed = once(this.#process, 'close');
  #complaint = '';

  constructor() {
    this.#process.stderr.on('data', (chunk) => (this.#complaint += chunk));
    this.#process.stdin.on('error', () => {});
    onTestFinished(() => void this.#process.kill());
  }

  /** The node of the vectors, or one with other settings, at its first start. */
  static async started(settings = VECTORS.node.settings) {
    const node = new CNode();
    await node.design(settings);
    expect(await node.boot()).toBe(STATUS.ok);
    return node;
  }

  async run(...commands: string[]): Promise<Happening[]> {
    this.#process.stdin.write(`${commands.join('\n')}\n\n`);
    const words: string[] = [];
    for (const command of commands) {
      const { value, done } = await this.#lines.next();
      if (done) {
        throw new Error(
          `The node died at or after: ${command}\n${await this.#closed.then(() => this.#complaint)}`,
        );
      }
      words.push(...value.split(' ').filter(Boolean));
    }
    return words
      .map((word) => word.split(':'))
      .map(([name, ms, detail]) => ({ name, ms: Number(ms), detail }));
  }

  async design(settings, { valuesBytes = 40_000, slotBytes = 16_384 } = {}) {
    const { model, firmware, id, setupCode, privateKey } = VECTORS.node;
    const spelt = (...texts: string[]) => texts.map((each) => hex(text(each)) || '-').join(' ');
    await this.run(
      `random ${privateKey}`,
      `design ${spelt(model, firmware)} ${id} ${setupCode} ${valuesBytes} ${slotBytes}`,
      ...settings.map(({ key, label, extra, type, writeLevel, flags, min, max, default: value }) => {
        const isNumber = type !== nodeLink.TYPE.text && type !== nodeLink.TYPE.bytes;
        const initial = isNumber ? Buffer.from(value.padEnd(8, '0'), 'hex').readInt32LE() : value.length / 2;
        const numbers = [type, writeLevel, flags, min, max, initial].join(' ');
        return `setting ${spelt(key, label, extra)} ${value || '-'} ${numbers}`;
      }),
    );
  }

  boot = async () => (await this.run('boot'))[0].detail;
  slots = async () => only('slot', await this.run('dump')).map(({ detail }) => detail);

  /** The answer on the cable, without the zeros before it. */
  async ask(frame: Uint8Array): Promise<Uint8Array | undefined> {
    const answers = only('cable', await this.run(`feed cable 0000${hex(frame)}`));
    const answer = answers.find(({ detail }) => !detail.startsWith('000007'));
    return answer && bytes(answer.detail.replace(/^0000/, ''));
  }

  async context() {
    const message = nodeLink.messageIn((await this.ask(bytes('0900')))!);
    return (message as { context: nodeLink.Context }).context;
  }
}

const random = seededRandom('console');

/** A console's session, with no retries and no judgement of its own. */
export class Session {
  n = 0;

  constructor(
    readonly node: Pick<CNode, 'ask'>,
    readonly identity: Identity,
    readonly keys: SessionKeys,
  ) {}

  /** A pairing session if the node is unpaired. Nothing if it refuses. */
  static async open(node: Pick<CNode, 'ask' | 'context'>, identity = OWNER) {
    const { nodeId, nodeKey, paired, setupCode } = await node.context();
    const premise = paired ? sessionPremise(nodeId, nodeKey) : pairingPremise(nodeId, setupCode);
    const { message, finish } = initiate(premise, random(32), identity.publicKey)!;
    const first = nodeLink.encodeMessage({ kind: paired ? 'session' : 'pairing', step: 1, noise: message });
    const second = nodeLink.messageIn((await node.ask(first))!)!;
    return ('noise' in second ? new Session(node, identity, finish(second.noise)!.keys) : undefined)!;
  }

  static async paired(node: Pick<CNode, 'ask' | 'context'>) {
    const session = await Session.open(node);
    expect(await session.permit(OWNER, 3)).toBe('06');
    return session;
  }

  frame(verb: number, body: Uint8Array, level: 1 | 2 | 3 = 3) {
    return nodeLink.encodeMessage(sealRequest(this.keys, this.identity, ++this.n, { level, verb, body }));
  }

  /** In hex: OK and its body, ERROR and its code, or "open" and the code of an open error. */
  read(frame: Uint8Array | undefined) {
    const message = nodeLink.messageIn(frame!)!;
    if (message.kind === 'error') return `open ${message.code}`;
    return hex(openReply(this.keys, this.n, message)!).replace(/^(15..).*/, '$1');
  }

  request = async (verb: number, body = bytes(''), level?: 1 | 2 | 3) =>
    this.read(await this.node.ask(this.frame(verb, body, level)));

  permit = ({ publicKey }: Pick<Identity, 'publicKey'>, level: number, name = 'x') =>
    this.request(st.VERB.PERMIT, nodeLink.encodeOperator({ publicKey, level, name }));

  values = async (first = 0) =>
    nodeLink.decodeValuesPage(bytes((await this.request(st.VERB.RECALL, Uint8Array.of(first), 1)).slice(2)));

  async writeBody(changes: nodeLink.Change[], trialSeconds = 0) {
    const { revision } = await this.values();
    return nodeLink.encodeWrite({ revision, trialId: trialSeconds && 7, trialSeconds, changes });
  }

  write = async (changes: nodeLink.Change[], trialSeconds = 0) =>
    this.request(st.VERB.REMEMBER, await this.writeBody(changes, trialSeconds));
}
