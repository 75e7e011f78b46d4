import { CodecError, attempt } from '../../lib/codecs/core/error.js';
import { count, printable } from '../../lib/codecs/core/text.js';
import { labelText, readLabel } from '../../lib/nodes/label.js';
import { formatSetupCode } from '../../lib/nodes/setup-code.js';
import { MAX_SHEET_BYTES, SheetError, readSheet } from '../../lib/nodes/sheet/index.js';
import { type NodeStore, getSecret, setupCodeName } from '../../lib/nodes/store.js';
import type { Gate } from '../keys/gate.js';
import { titleOf } from './node-views.js';

export interface LabelChoice {
  nodeId: string;
  title: string;
}

export interface Label extends LabelChoice {
  /** In groups of four. */
  code: string;
  qrText: string;
}

export interface SheetLabels {
  labels: Label[];
  notes: string[];
  problems: string[];
}

/** Makes labels and reads them. */
export class Labels {
  constructor(
    private readonly store: NodeStore,
    private readonly gate: Gate,
  ) {}

  /** The known nodes whose setup code is in the vault, which can stay locked for this. */
  async inVault(): Promise<LabelChoice[]> {
    const names = new Set((await this.store.secrets.all()).map(({ name }) => name));
    return (await this.store.hosts.all())
      .filter(({ nodeId }) => names.has(setupCodeName(nodeId)))
      .map((host) => ({ nodeId: host.nodeId, title: titleOf(host.nodeId, host) }));
  }

  /** A setup code lets anyone pair the node after a reset, so showing it takes the level that pairing does. */
  reveal(choices: LabelChoice[]): Promise<Label[]> {
    return this.gate.allow(3, `To show ${count(choices.length, 'setup code')}`, (grant) =>
      Promise.all(
        choices.map(async (choice) => {
          const code = await getSecret(this.store, grant, setupCodeName(choice.nodeId));
          if (!code) throw new Error(`The setup code of “${choice.title}” is no longer in the vault`);
          return labelOf(choice, code);
        }),
      ),
    );
  }

  /** Nothing of the sheet is stored. */
  async fromSheet(sheet: Blob | string): Promise<SheetLabels> {
    const input =
      typeof sheet === 'string'
        ? sheet
        : new Uint8Array(await sheet.slice(0, MAX_SHEET_BYTES + 1).arrayBuffer());
    try {
      const { rows, notes } = readSheet(input);
      const labels = rows.flatMap(({ nodeId, setupCode, values }) =>
        setupCode
          ? [labelOf({ nodeId, title: printable(values.name ?? '') || titleOf(nodeId) }, setupCode)]
          : [],
      );
      if (labels.length === 0) {
        return { labels, notes: [], problems: ['No row has a setup code in a column headed "code"'] };
      }
      if (labels.length < rows.length) {
        notes.push(`Left out: ${count(rows.length - labels.length, 'row')} without a setup code`);
      }
      return { labels, notes, problems: [] };
    } catch (error) {
      if (!(error instanceof SheetError)) throw error;
      return { labels: [], notes: [], problems: error.problems.map(({ message }) => message) };
    }
  }

  /** What was typed or scanned. A code alone names no node. */
  read(text: string): { code: string; nodeId?: string } | { fault: string } {
    const read = attempt(() => readLabel(text));
    return read instanceof CodecError
      ? { fault: read.message }
      : { ...read, code: formatSetupCode(read.code) };
  }
}

function labelOf(choice: LabelChoice, code: Uint8Array): Label {
  return { ...choice, code: formatSetupCode(code), qrText: labelText(choice.nodeId, code) };
}
