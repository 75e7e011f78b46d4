import type { Counts } from '../../../worker/api.js';
import { formatCount } from '../../codecs/core/text.js';
import { type Device, type Link, formatDbm, formatSeconds, formatShare, isPoor, shortOf } from './entries.js';

export interface Column<Row> {
  title: string;
  text: (row: Row) => string;
  /** For a column of numbers, which sorts the largest first. */
  amount?: (row: Row) => number | undefined;
  mono?: boolean;
  bad?: (row: Row) => boolean;
}

function counted<Row>(title: string, amount: (row: Row) => number): Column<Row> {
  return { title, amount, text: (row) => formatCount(amount(row)) };
}

function quality<Row>(countsOf: (row: Row) => Counts, showsPoor: boolean): Column<Row>[] {
  return [
    counted('Retries', (row) => countsOf(row).retries),
    {
      title: 'Ack not seen',
      text: (row) => formatShare(countsOf(row).unacked, countsOf(row).asked),
      amount: (row) => (countsOf(row).asked > 0 ? countsOf(row).unacked / countsOf(row).asked : undefined),
      bad: (row) => showsPoor && isPoor(countsOf(row)),
    },
  ];
}

export function deviceColumns(showsPoor: boolean): Column<Device>[] {
  return [
    { title: 'Device', text: ({ label }) => label },
    { title: 'Network', text: ({ network }) => network, mono: true },
    {
      title: 'Short',
      text: ({ shorts, communeId }) => String(communeId ?? shortOf(shorts.at(-1) ?? '')),
      mono: true,
    },
    { title: 'Extended', text: ({ extended }) => extended ?? '', mono: true },
    counted('Frames', ({ frames }) => frames),
    counted('From it', ({ sent }) => sent.frames),
    {
      title: 'Signal',
      text: ({ rssiDbm }) => formatDbm(rssiDbm?.mean),
      amount: ({ rssiDbm }) => rssiDbm?.mean,
    },
    ...quality<Device>(({ sent }) => sent, showsPoor),
    {
      title: 'Last seen',
      text: ({ lastS }) => (lastS === undefined ? '–' : formatSeconds(lastS)),
      amount: ({ lastS }) => lastS,
    },
  ];
}

export function linkColumns(showsPoor: boolean): Column<Link>[] {
  return [
    { title: 'Link', text: ({ ends: [a, b] }) => `${a.label} ↔ ${b.label}` },
    { title: 'Network', text: ({ ends: [a, b] }) => a.network || b.network, mono: true },
    counted('Frames', ({ both }) => both.frames),
    counted('From first', ({ forth }) => forth.frames),
    counted('From second', ({ back }) => back.frames),
    ...quality<Link>(({ both }) => both, showsPoor),
  ];
}
