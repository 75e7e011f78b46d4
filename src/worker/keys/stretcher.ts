/** A worker that stretches one passphrase, so that the capture does not pause for it. */
import { expose } from 'comlink';
import { stretchNow } from '../../lib/storage/boxes.js';

expose(stretchNow);
