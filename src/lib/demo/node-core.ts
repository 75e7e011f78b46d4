/** What a simulated node stores, and how it carries out requests that have passed the checks of the link. */
import { NO_BYTES, equalBytes } from '../codecs/core/bytes.js';
import { encodeText } from '../codecs/core/text.js';
import { nodeLink, st } from '../codecs/index.js';
import { faultOf } from '../codecs/node-link/settings.js';
import { isOperatorKey } from '../nodes/identity.js';

const { REFUSAL } = nodeLink;
const { VERB } = st;

export interface NodeDesign {
  nodeId: string;
  privateKey: Uint8Array;
  setupCode: Uint8Array;
  model: string;
  firmware: string;
  settings: (nodeLink.Setting & { initial: Uint8Array })[];
}

/** What outlasts a reboot. It is replaced whole or not at all. */
export interface Stored {
  privateKey: Uint8Array;
  revision: number;
  values: Uint8Array[];
  operators: nodeLink.Operator[];
}

interface Trial {
  id: number;
  level: number;
  author: Uint8Array;
  values: Uint8Array[];
  endMs: number;
}

export interface Caller {
  publicKey: Uint8Array;
  level: number;
}

export class Refusal extends Error {
  constructor(
    readonly code: number,
    text: string,
  ) {
    super(text);
  }
}

export function demand(condition: unknown, code: number, text: string): asserts condition {
  if (!condition) throw new Refusal(code, text);
}

export class NodeCore {
  stored: Stored;
  /** Makes every write fail, as worn flash would. */
  storageBroken = false;
  #trial: Trial | undefined;

  constructor(
    readonly design: NodeDesign,
    readonly nowMs: () => number,
    readonly random: (length: number) => Uint8Array,
  ) {
    this.stored = this.#factoryState(design.privateKey, 0);
  }

  get trial(): Trial | undefined {
    if (this.#trial && this.nowMs() >= this.#trial.endMs) this.#trial = undefined;
    return this.#trial;
  }

  /** The value in force. */
  value(key: string): Uint8Array | undefined {
    return (this.trial ?? this.stored).values[
      this.design.settings.findIndex((setting) => setting.key === key)
    ];
  }

  operator(publicKey: Uint8Array): nodeLink.Operator | undefined {
    return this.stored.operators.find((operator) => equalBytes(operator.publicKey, publicKey));
  }

  dropTrial(): void {
    this.#trial = undefined;
  }

  /** Returns the body of the OK. Throws a Refusal, or a CodecError for a malformed body, with nothing changed. */
  carryOut(caller: Caller, verb: number, body: Uint8Array): Uint8Array {
    const reader = new st.PayloadReader(body);
    const { settings } = this.design;
    const needed = ([VERB.PERMIT, VERB.DENY, VERB.AUDIT, VERB.CLEAR] as number[]).includes(verb) ? 3 : 1;
    demand(caller.level >= needed, REFUSAL.forbidden, 'forbidden');
    switch (verb) {
      case VERB.SCAN:
        return nodeLink.encodeSettingsPage({
          total: settings.length,
          items: settings.slice(reader.finished(reader.u8())),
        });
      case VERB.RECALL:
        return this.#recall(reader.finished(reader.u8()));
      case VERB.REMEMBER:
        return this.#remember(caller, nodeLink.decodeWrite(body));
      case VERB.COMPLETE:
      case VERB.BACK:
        return this.#endTrial(caller, nodeLink.decodeU32(body), verb === VERB.COMPLETE);
      case VERB.PERMIT:
        return this.#permit(nodeLink.decodeOperator(body));
      case VERB.DENY:
        return this.#deny(reader.finished(reader.take(nodeLink.KEY_BYTES, 'A key')));
      case VERB.AUDIT:
        return reader.finished(nodeLink.encodeOperators(this.stored.operators));
      case VERB.CLEAR:
        reader.finished(undefined);
        this.#store(this.#factoryState(this.random(nodeLink.KEY_BYTES), this.stored.revision + 1));
        this.dropTrial();
        return NO_BYTES;
      case VERB.END_STREAM:
        return reader.finished(NO_BYTES);
      default:
        throw new Refusal(REFUSAL.unsupported, 'verb');
    }
  }

  #recall(first: number): Uint8Array {
    const { settings } = this.design;
    const { values } = this.trial ?? this.stored;
    const shown = values.map((value, i) =>
      nodeLink.hasFlag(settings[i]!, 'secret') ? Uint8Array.of(Number(value.length > 0)) : value,
    );
    return nodeLink.encodeValuesPage({
      revision: this.stored.revision,
      trialId: this.trial?.id ?? 0,
      total: shown.length,
      items: shown.slice(first),
    });
  }

  #remember(caller: Caller, { revision, trialId, trialSeconds, changes }: nodeLink.Write): Uint8Array {
    demand(!this.trial, REFUSAL.trial, 'trial');
    demand(revision === this.stored.revision, REFUSAL.staleRevision, 'revision');
    const values = [...this.stored.values];
    let level = 1;
    for (const { key, value } of changes) {
      const at = this.design.settings.findIndex((setting) => setting.key === key);
      const setting = this.design.settings[at];
      demand(setting && !faultOf(setting, value), REFUSAL.badValue, setting?.key ?? 'key');
      level = Math.max(level, setting.writeLevel);
      values[at] = value;
    }
    demand(caller.level >= level, REFUSAL.forbidden, 'forbidden');
    if (trialId === 0) this.#store({ values, revision: revision + 1 });
    else {
      this.#trial = {
        id: trialId,
        level,
        author: caller.publicKey,
        values,
        endMs: this.nowMs() + trialSeconds * 1000,
      };
    }
    return nodeLink.encodeU32(this.stored.revision);
  }

  #endTrial(caller: Caller, trialId: number, keep: boolean): Uint8Array {
    const { trial } = this;
    demand(trial?.id === trialId, REFUSAL.trial, 'trial');
    demand(
      caller.level >= trial.level && (!keep || equalBytes(caller.publicKey, trial.author)),
      REFUSAL.forbidden,
      'forbidden',
    );
    if (keep) this.#store({ values: trial.values, revision: this.stored.revision + 1 });
    this.dropTrial();
    return nodeLink.encodeU32(this.stored.revision);
  }

  #permit(operator: nodeLink.Operator): Uint8Array {
    const { publicKey, level, name } = operator;
    const sound =
      isOperatorKey(publicKey) &&
      level >= 1 &&
      level <= 3 &&
      encodeText(name).length <= nodeLink.MAX_OPERATOR_NAME_BYTES;
    demand(sound, REFUSAL.badValue, 'operator');
    const { operators } = this.stored;
    const known = this.operator(publicKey);
    return this.#storeOperators(
      known ? operators.with(operators.indexOf(known), operator) : [...operators, operator],
    );
  }

  #deny(publicKey: Uint8Array): Uint8Array {
    const known = this.operator(publicKey);
    if (known) this.#storeOperators(this.stored.operators.filter((operator) => operator !== known));
    if (this.trial && equalBytes(this.trial.author, publicKey)) this.dropTrial();
    return NO_BYTES;
  }

  #storeOperators(operators: nodeLink.Operator[]): Uint8Array {
    demand(
      operators.length <= nodeLink.MAX_OPERATORS && operators.some(({ level }) => level === 3),
      REFUSAL.operators,
      'operators',
    );
    this.#store({ operators });
    return NO_BYTES;
  }

  #store(change: Partial<Stored>): void {
    demand(!this.storageBroken, REFUSAL.storageFailed, 'storage');
    this.stored = { ...this.stored, ...change };
  }

  #factoryState(privateKey: Uint8Array, revision: number): Stored {
    return {
      privateKey,
      revision,
      values: this.design.settings.map(({ initial }) => initial),
      operators: [],
    };
  }
}
