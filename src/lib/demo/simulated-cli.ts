/** The commands of OpenThread's CLI that put a node on a network. Nothing goes on the simulated air. */
import { attempt } from '../codecs/core/error.js';
import { encodeText } from '../codecs/core/text.js';
import { CodecError, ipv6, parseHex, thread, toHex } from '../codecs/index.js';

/** What boards in range of each other share. */
export interface ThreadWorld {
  /** The network keys, as hex, of the networks that have a leader. */
  networks: Set<string>;
  nowMs(): number;
  random: (length: number) => Uint8Array;
}

type Tlvs = Map<number, Uint8Array>;

const TLV = thread.DATASET_TLV;
const COMMANDS = ['dataset', 'eui64', 'help', 'ifconfig', 'state', 'thread', 'version'];
const JOIN_MS = 1500;
const LEAD_MS = 4000;
const ERRORS = { InvalidArgs: 7, InvalidState: 13, NotFound: 23, InvalidCommand: 35 } as const;

const refuse = (name: keyof typeof ERRORS): CodecError =>
  new CodecError('thread', name, `Error ${ERRORS[name]}: ${name}`);
const number = (text: string, digits: number): string => Number(text).toString(16).padStart(digits, '0');
const mirrored = (mask: string): string =>
  `0b${[...Number(mask).toString(2).padStart(32, '0')].reverse().join('')}`;

/** Each gives its TLV's value as hex. */
const FIELDS = new Map<string, [type: number, format: (argument: string) => string]>([
  ['channel', [TLV.channel, (text) => number(text, 6)]],
  ['panid', [TLV.pan, (text) => number(text, 4)]],
  ['extpanid', [TLV.extendedPan, String]],
  ['networkname', [TLV.name, (text) => toHex(encodeText(text))]],
  ['pskc', [TLV.pskc, String]],
  ['networkkey', [TLV.networkKey, String]],
  ['meshlocalprefix', [TLV.meshLocalPrefix, (text) => toHex(ipv6.parseAddress(text).subarray(0, 8))]],
  ['activetimestamp', [TLV.activeTimestamp, (text) => `${number(text, 12)}0000`]],
  ['channelmask', [TLV.channelMask, (text) => `0004${number(mirrored(text), 8)}`]],
]);

export class SimulatedCli {
  active: Tlvs | undefined;
  role = 'disabled';
  #draft: Tlvs = new Map();
  #up = false;
  #startedMs = 0;

  constructor(
    private readonly version: string,
    private readonly eui64: string,
    private readonly world: ThreadWorld,
  ) {}

  /** The lines of the answer. */
  run(words: string[]): string[] {
    const answer = attempt(() => this.#obey(words));
    if (answer instanceof CodecError) {
      return [(answer.code in ERRORS ? answer : refuse('InvalidArgs')).message];
    }
    return answer === undefined ? ['Done'] : [answer, 'Done'];
  }

  #obey(words: string[]): string | undefined {
    switch (words.join(' ')) {
      case 'help':
        return COMMANDS.join('\r\n');
      case 'version':
        return this.version;
      case 'eui64':
        return this.eui64;
      case 'state':
        return this.#state();
      case 'ifconfig up':
      case 'ifconfig down':
        return void (this.#up = words[1] === 'up');
      case 'thread stop':
        return void (this.role = 'disabled');
      case 'thread start':
        if (!this.#up) throw refuse('InvalidState');
        this.#startedMs = this.world.nowMs();
        return void (this.role = 'detached');
      case 'dataset active -x':
        if (!this.active) throw refuse('NotFound');
        return toHex(thread.encodeDataset([...this.active].map(([type, value]) => ({ type, value }))));
      case 'dataset clear':
        return void (this.#draft = new Map());
      case 'dataset init new': {
        const made = thread.createDataset({ name: 'OpenThread', channel: 26 }, this.world.random);
        return void (this.#draft = tlvsOf(`4a03000012${toHex(made)}`));
      }
      case 'dataset commit active':
        return void (this.active = new Map(this.#draft));
    }
    const [, name = '', first = '', second = ''] = words;
    const field = FIELDS.get(name);
    if (words[0] !== 'dataset') throw refuse('InvalidCommand');
    if (name === 'set' && first === 'active') this.active = tlvsOf(second);
    else if (name === 'init' && first === 'tlvs') this.#draft = tlvsOf(second);
    else if (field) this.#draft.set(field[0], parseHex(field[1](first)));
    else throw refuse('InvalidCommand');
  }

  #state(): string {
    const key = this.active?.get(TLV.networkKey);
    if (this.role !== 'detached' || !key) return this.role;
    const { networks } = this.world;
    const found = networks.has(toHex(key));
    if (this.world.nowMs() - this.#startedMs < (found ? JOIN_MS : LEAD_MS)) return this.role;
    networks.add(toHex(key));
    return (this.role = found ? 'child' : 'leader');
  }
}

function tlvsOf(hex: string): Tlvs {
  return new Map(thread.decodeDataset(parseHex(hex)).tlvs.map(({ type, value }) => [type, value]));
}
