/** MAC commands (IEEE 802.15.4-2015, 7.5): an id, then that command's parameters. */
import { CodecError } from '../core/error.js';
import type { Field } from '../core/field.js';
import type { ByteReader } from '../core/reader.js';
import type { ByteWriter } from '../core/writer.js';
import { FIELDS as F } from './fields.js';

export const COMMAND = {
  associationRequest: 1,
  associationResponse: 2,
  disassociation: 3,
  dataRequest: 4,
  panConflict: 5,
  orphan: 6,
  beaconRequest: 7,
  realignment: 8,
  gtsRequest: 9,
} as const;

/** Holds the parameters that `commandParameters` lists for its id. Those of other commands are payload. */
export interface Command {
  id: number;
  capability?: number;
  shortAddress?: number;
  status?: number;
  reason?: number;
  pan?: number;
  coordinator?: number;
  channel?: number;
  page?: number;
  gtsCharacteristics?: number;
}

export interface CommandParameter {
  readonly key: Exclude<keyof Command, 'id'>;
  readonly size: 1 | 2;
  readonly field: Field;
  readonly bits?: readonly Field[];
  readonly optional?: boolean;
}

const PARAMETERS: Readonly<Record<number, readonly CommandParameter[]>> = {
  [COMMAND.associationRequest]: [
    {
      key: 'capability',
      size: 1,
      field: F.capability,
      bits: [
        F.alternateCoordinator,
        F.fullFunction,
        F.mainsPowered,
        F.receiverOn,
        F.securityCapable,
        F.allocateAddress,
      ],
    },
  ],
  [COMMAND.associationResponse]: [
    { key: 'shortAddress', size: 2, field: F.assignedAddress },
    { key: 'status', size: 1, field: F.associationStatus },
  ],
  [COMMAND.disassociation]: [{ key: 'reason', size: 1, field: F.disassociationReason }],
  [COMMAND.realignment]: [
    { key: 'pan', size: 2, field: F.realignPan },
    { key: 'coordinator', size: 2, field: F.realignCoordinator },
    { key: 'channel', size: 1, field: F.realignChannel },
    { key: 'shortAddress', size: 2, field: F.realignAddress },
    { key: 'page', size: 1, field: F.realignPage, optional: true },
  ],
  [COMMAND.gtsRequest]: [
    {
      key: 'gtsCharacteristics',
      size: 1,
      field: F.gtsRequest,
      bits: [F.gtsRequestLength, F.gtsRequestReceive, F.gtsRequestAllocate],
    },
  ],
};

export function commandParameters(id: number): readonly CommandParameter[] {
  return PARAMETERS[id] ?? [];
}

export function readCommand(reader: ByteReader): Command {
  const command: Command = { id: reader.uint8(F.command) };
  for (const { key, size, field, bits = [], optional } of commandParameters(command.id)) {
    if (optional && reader.remaining === 0) break;
    command[key] = reader.uint(size, field);
    for (const part of bits) reader.bits(part);
  }
  return command;
}

export function writeCommand(writer: ByteWriter, command: Command): void {
  writer.uint(1, command.id, F.command.label);
  for (const { key, size, field, optional } of commandParameters(command.id)) {
    const value = command[key];
    if (value !== undefined) writer.uint(size, value, field.label);
    else if (!optional) {
      throw new CodecError('wpan', 'MissingField', `${field.label} is missing from the command`);
    }
  }
}
