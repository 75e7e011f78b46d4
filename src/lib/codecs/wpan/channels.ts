/** Channels 11 to 26 of page 0 (IEEE 802.15.4-2015, 10.1.2.2). */
export const CHANNELS_2_4_GHZ: readonly number[] = Array.from({ length: 16 }, (_, i) => 11 + i);
