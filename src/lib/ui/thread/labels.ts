import type { BoardStatus } from '../../../worker/api.js';
import { hexNumber } from '../../codecs/core/hex.js';
import { printable } from '../../codecs/core/text.js';

export const FLAVOUR_LABELS: Readonly<Record<BoardStatus['flavour'], string>> = {
  plain: 'OpenThread CLI',
  zephyr: 'OpenThread CLI on Zephyr',
  'esp-idf': 'OpenThread CLI on ESP-IDF',
};

const ROLE_LABELS: Readonly<Record<BoardStatus['role'], string>> = {
  disabled: 'Stopped',
  detached: 'Looking for its network…',
  child: 'Attached as a child',
  router: 'Attached as a router',
  leader: 'Leader',
};

export function stateOfBoard({ role, step, network, warning, failure }: BoardStatus): {
  text: string;
  tone: string;
} {
  if (step === 'writing') return { text: 'Writing…', tone: 'warn' };
  if (role === 'disabled') {
    return { text: network ? ROLE_LABELS[role] : 'On no network', tone: failure ? 'bad' : '' };
  }
  return { text: ROLE_LABELS[role], tone: role === 'detached' || warning ? 'warn' : 'good' };
}

export function describeNetwork({ name, channel, pan }: NonNullable<BoardStatus['network']>): string {
  return [
    name === undefined ? 'one without a name' : printable(name),
    channel !== undefined && `channel ${channel}`,
    pan !== undefined && `PAN ${hexNumber(pan, 4)}`,
  ]
    .filter(Boolean)
    .join(' · ');
}
