/** Which channel to put a new network on, and why. */
import { count } from '../../../codecs/core/text.js';
import { usualWifiOver } from './band.js';

/** Radios are seldom more exact than this. */
const ALIKE_DB = 4;
const TOP_CHANNEL = 26;

export interface Measured {
  channel: number;
  frames: number;
  energy?: { averageDbm: number; peakDbm: number };
}

export interface Suggestion {
  channel: number;
  reason: string;
}

/** Of those with about the least energy: the fewest frames, then the best place in the band. Nothing without a choice. */
export function quietestOf(channels: readonly Measured[]): Suggestion | undefined {
  if (channels.length < 2) return undefined;
  const byEnergy = channels.every(({ energy }) => energy);
  const levelOf = ({ energy }: Measured): number => (byEnergy ? energy!.averageDbm : 0);
  const lowest = Math.min(...channels.map(levelOf));
  const drawbackOf = ({ channel }: Measured): number =>
    usualWifiOver(channel) ? 2 : Number(channel === TOP_CHANNEL);
  const best = channels
    .filter((measured) => levelOf(measured) <= lowest + ALIKE_DB)
    .sort((a, b) => a.frames - b.frames || drawbackOf(a) - drawbackOf(b) || levelOf(a) - levelOf(b))[0]!;

  const { channel, frames } = best;
  const [level, wifi] = [levelOf(best), usualWifiOver(channel)];
  const rank = level === lowest ? 'the lowest' : `within ${level - lowest} dB of the lowest`;
  const sentences = [
    byEnergy &&
      `Its average energy, ${formatDbm(level)}, is ${rank} of the ${channels.length} channels surveyed.`,
    frames === 0
      ? 'No frame was heard on it.'
      : `It carried ${count(frames, 'frame')}, and no channel ${byEnergy ? 'as calm ' : ''}carried fewer.`,
    wifi
      ? `Wi-Fi channel ${wifi} covers it, and may get busier.`
      : 'It lies clear of Wi-Fi channels 1, 6 and 11.',
    channel === TOP_CHANNEL && 'Some devices lack channel 26, or send on it with less power.',
    !byEnergy && 'Energy was not measured, so Wi-Fi and other noise on it would have gone unseen.',
  ];
  return { channel, reason: sentences.filter(Boolean).join(' ') };
}

function formatDbm(level: number): string {
  return `${String(level).replace('-', '−')} dBm`;
}
