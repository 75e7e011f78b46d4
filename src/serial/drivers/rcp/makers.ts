/** Where the makers' RCP firmware differs in ways that Spinel does not tell. It is read from their source, not seen on hardware. */

export interface Quirks {
  /** It acks frames for its addresses in promiscuous mode too. */
  acksWhileSniffing?: boolean;
  /** It measures energy with its receiver off. Asked while it listens, it may never answer. */
  scansAsleep?: boolean;
  /** See `RadioInfo`. */
  caveat?: string;
}

/** By the platform in the version string, `stack/version; platform; date`. */
const MAKERS: readonly [platform: RegExp, quirks: Quirks][] = [
  // The nRF Connect SDK calls its platform Zephyr.
  [/^(?:nrf5|zephyr)/i, { acksWhileSniffing: true }],
  [
    /^esp32/i,
    {
      caveat:
        'While it sniffs, this radio sends each frame once and does not wait for an ack. To learn whether a frame was acked, choose “Act as a node”.',
    },
  ],
  // ot-ti
  [
    /^cc13xx/i,
    {
      scansAsleep: true,
      caveat:
        'This radio is a poor sniffer. Its firmware drops the acks of other devices and the frames that ask them for one, so most unicasts are not seen. It can still send and reach nodes. To capture all frames, use another radio.',
    },
  ],
  // ot-cc13x2-cc26x2
  [
    /^cc(?:13|26)\d\d/i,
    {
      scansAsleep: true,
      caveat:
        'This radio is a poor sniffer. Its firmware drops the acks of other devices, so a capture does not show which frames arrived. It can still send and reach nodes.',
    },
  ],
];

export function quirksOf(firmware: string): Quirks {
  const platform = firmware.split(';')[1]?.trim() ?? '';
  return MAKERS.find(([pattern]) => pattern.test(platform))?.[1] ?? {};
}
