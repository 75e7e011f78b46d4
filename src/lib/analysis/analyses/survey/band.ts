/** Where the channels of 802.15.4 and of Wi-Fi lie in the 2.4 GHz band. */

const WIDTH_MHZ = 2;
/** That of 802.11b, in which most access points still send their beacons. */
const WIFI_WIDTH_MHZ = 22;
/** The three that do not overlap each other, and that access points therefore choose. */
const USUAL_WIFI: readonly number[] = [1, 6, 11];

export interface WifiChannel {
  number: number;
  centreMhz: number;
  widthMhz: number;
  usual: boolean;
}

export const WIFI_CHANNELS: readonly WifiChannel[] = Array.from({ length: 13 }, (_, i) => ({
  number: i + 1,
  centreMhz: 2412 + 5 * i,
  widthMhz: WIFI_WIDTH_MHZ,
  usual: USUAL_WIFI.includes(i + 1),
}));

export function frequencyMhzOf(channel: number): number {
  return 2405 + 5 * (channel - 11);
}

/** Which of Wi-Fi's usual channels covers this one, if any does. */
export function usualWifiOver(channel: number): number | undefined {
  return WIFI_CHANNELS.find(
    ({ usual, centreMhz, widthMhz }) =>
      usual && Math.abs(centreMhz - frequencyMhzOf(channel)) < (widthMhz + WIDTH_MHZ) / 2,
  )?.number;
}
