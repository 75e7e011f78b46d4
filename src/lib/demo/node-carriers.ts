/** Puts simulated nodes on a cable, on commune's air, or on 802.15.4. */
import { type commune, drain, ipv6, nodeLink } from '../codecs/index.js';
import type { Air } from './air.js';
import { IpStation, type IpStationOptions } from './ip-station.js';
import type { SimulatedNode } from './simulated-node.js';

/** Returns what takes the bytes from the host. */
export function onCable(
  node: SimulatedNode,
  output: (bytes: Uint8Array) => void,
): (bytes: Uint8Array) => void {
  const decoder = nodeLink.cable.decoder();
  const answer = (frame: Uint8Array): void => {
    const reply = node.receive(frame, 'cable');
    if (reply) output(nodeLink.cable.encode(reply));
  };
  return (bytes) => {
    decoder.feed(bytes);
    drain(decoder, answer, () => {});
  };
}

/** The node listens where its `radio.` settings say, those on trial included. */
export function onRadio(
  node: SimulatedNode,
  air: Air,
  rssiDbm: number,
  later: IpStationOptions['later'],
): IpStation {
  const { channel, pan } = nodeLink.NEW_NODE_TUNING;
  return new IpStation(air, {
    extendedAddress: BigInt(`0x${node.design.nodeId}`),
    rssiDbm,
    network: () => ({
      channel: nodeLink.decodeInteger(node.value('radio.channel')) ?? channel,
      pan: nodeLink.decodeInteger(node.value('radio.pan')) ?? pan,
      key: node.value('radio.key')?.length ? node.value('radio.key') : undefined,
    }),
    services: { [nodeLink.UDP_PORT]: (frame, toAll) => node.receive(frame, toAll ? 'to-all' : 'air') },
    later,
  });
}

/** Sends the node's heartbeat to all, if one is due. */
export function beatOnRadio(node: SimulatedNode, station: IpStation): void {
  const payload = node.heart.beat();
  const port = nodeLink.UDP_PORT;
  if (payload) {
    station.sendUdp(ipv6.ALL_NODES, { sourcePort: port, destinationPort: port, payload });
  }
}

export function beatOnCable(node: SimulatedNode, output: (bytes: Uint8Array) => void): void {
  const frame = node.heart.beat();
  if (frame) output(nodeLink.cable.encode(frame));
}

/** The node's answer to a commune message. It comes from the id that the node had when it was asked. */
export function answerOverCommune(
  node: SimulatedNode,
  message: commune.Message,
): { txId: number; frame: Uint8Array } | undefined {
  const txId = node.communeId;
  const toAll = message.rxId === nodeLink.COMMUNE_EVERYONE;
  const request = (toAll || message.rxId === txId) && nodeLink.fromCommuneMessage(message);
  const frame = request && node.receive(request, toAll ? 'to-all' : 'air');
  return frame ? { txId, frame } : undefined;
}
