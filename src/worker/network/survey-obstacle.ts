import { wpan } from '../../lib/codecs/index.js';
import type { RadioInfo } from '../../serial/drivers/radio.js';

/** Why this radio cannot sweep the band, if it cannot. */
export function surveyObstacle(name: string, { channels }: RadioInfo): string | undefined {
  if (channels.length === 0) return `${name} cannot change its channel`;
  // A radio that counts past 26 has a numbering of its own, in which 11 to 26 lie below 1 GHz too.
  const inBand = wpan.CHANNELS_2_4_GHZ.includes(Math.max(...channels));
  return inBand ? undefined : `${name} is not a 2.4 GHz radio`;
}
