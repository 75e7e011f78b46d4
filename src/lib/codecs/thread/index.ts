export {
  type ActiveDataset,
  DATASET_TLV,
  checkDataset,
  createDataset,
  encodeDataset,
  parseDataset,
} from './active-dataset.js';
export { type Beacon, decodeBeacon, isBeacon } from './beacon.js';
export { type Dataset, MANAGEMENT_PORT, decodeDataset } from './dataset.js';
export { FIELDS } from './fields.js';
export { ANNOUNCE_KEYING, type Keys, deriveKeys, keyIndexOf, usesAnnounceKey } from './keys.js';
export { MLE_PORT, type MleEnvelope, type MleMessage, decodeMle, decodeMleEnvelope, openMle } from './mle.js';
