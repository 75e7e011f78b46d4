/** A worker that derives the key of one passphrase, so that the capture does not pause for it. */
import { expose } from 'comlink';
import { deriveKeySync } from '../../lib/storage/boxes.js';

expose(deriveKeySync);
