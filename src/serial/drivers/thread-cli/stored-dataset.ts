/** Reads and writes a board's active dataset, within the length of line that it takes. */
import { hexNumber } from '../../../lib/codecs/core/hex.js';
import { ipv6, parseHex, thread, toHex } from '../../../lib/codecs/index.js';
import { compareDatasets } from '../../../lib/codecs/thread/active-dataset.js';
import { DeviceError } from '../../errors.js';
import { CliError, type CliLink } from './cli-link.js';

const TLV = thread.DATASET_TLV;
const NOT_FOUND = 23;
/** Those that a field's command sets exactly. A name needs quoting, and a timestamp or a policy would lose bits. */
const BY_FIELD: readonly number[] = [
  TLV.channel,
  TLV.pan,
  TLV.extendedPan,
  TLV.networkKey,
  TLV.meshLocalPrefix,
  TLV.pskc,
];

export async function readDataset(link: CliLink): Promise<thread.Dataset | undefined> {
  try {
    return thread.decodeDataset(parseHex(await link.read('dataset active -x', /^(?:[\da-f]{2}){3,}$/i)));
  } catch (error) {
    if (error instanceof CliError && error.number === NOT_FOUND) return undefined;
    throw error;
  }
}

/** Resolves once the board has been seen to hold it. `onRead` gets what it holds after each try. */
export async function writeDataset(
  link: CliLink,
  wanted: thread.ActiveDataset,
  onRead: (held: thread.Dataset | undefined) => void,
): Promise<void> {
  const faults = async (): Promise<string[]> => {
    const held = await readDataset(link);
    onRead(held);
    return compareDatasets(wanted, held ?? { tlvs: [] });
  };
  // A line that was cut between two TLVs is taken without complaint.
  if ((await offer(link, 'dataset set active', wanted.tlvs)) && (await faults()).length === 0) return;
  await writeFields(link, wanted);
  const wrong = await faults();
  if (wrong.length > 0) {
    throw new DeviceError(
      'Refused',
      `The board did not store the dataset as it was sent. It differs in: ${wrong.join(', ')}`,
    );
  }
}

async function writeFields(link: CliLink, wanted: thread.ActiveDataset): Promise<void> {
  const valueOf = (type: number): Uint8Array => wanted.tlvs.find((tlv) => tlv.type === type)!.value;
  const others = wanted.tlvs.filter(({ type }) => !BY_FIELD.includes(type));
  if (!(await offer(link, 'dataset init tlvs', others))) {
    // Firmware that cannot lead a network cannot make one up either.
    if (!(await taken(link.run('dataset init new')))) await link.run('dataset clear');
    const name = wanted.name.replace(/[\\ ]/g, '\\$&');
    await link.run('dataset networkname', link.behindShell ? name.replace(/[\\ "']/g, '\\$&') : name);
    await link.run(
      'dataset activetimestamp',
      String(parseInt(toHex(valueOf(TLV.activeTimestamp).subarray(0, 6)), 16)),
    );
    await link.run('dataset channelmask', channelMask(valueOf(TLV.channelMask)));
  }
  await link.run('dataset channel', String(wanted.channel));
  await link.run('dataset panid', hexNumber(wanted.pan, 4));
  await link.run('dataset extpanid', toHex(valueOf(TLV.extendedPan)));
  const key = toHex(wanted.networkKey);
  // Its name until June 2021.
  if (!(await taken(link.run('dataset networkkey', key)))) await link.run('dataset masterkey', key);
  await link.run('dataset meshlocalprefix', ipv6.formatAddress(wanted.meshLocalPrefix.address));
  await link.run('dataset pskc', toHex(valueOf(TLV.pskc)));
  await link.run('dataset commit active');
}

/** False if the line is too long to send, or is refused. */
async function offer(link: CliLink, command: string, tlvs: thread.Dataset['tlvs']): Promise<boolean> {
  const hex = toHex(thread.encodeDataset(tlvs));
  return link.fits(command, hex) && taken(link.run(command, hex));
}

async function taken(command: Promise<void>): Promise<boolean> {
  try {
    await command;
    return true;
  } catch (error) {
    if (error instanceof CliError) return false;
    throw error;
  }
}

/** The TLV has channel 0 in its top bit, and the command in its lowest. */
function channelMask(tlv: Uint8Array): string {
  const bits = [...tlv.subarray(2, 6)].flatMap((byte) => [...byte.toString(2).padStart(8, '0')]);
  return hexNumber(parseInt(bits.reverse().join(''), 2), 8);
}
