import { expose, wrap } from 'comlink';
import type { KdfParams, deriveKeySync } from '../lib/storage/boxes.js';
import { joinSources } from '../serial/ports/port.js';
import { webSerialPorts } from '../serial/ports/web-serial.js';
import { type Usb, webUsbPorts } from '../serial/ports/web-usb.js';
import { Backend } from './backend.js';

/** In a worker that ends with the task, which gives its memory back and leaves no passphrase behind. */
function deriveKey(passphrase: string, params: KdfParams): Promise<Uint8Array> {
  const worker = new Worker(new URL('./keys/derive-key.ts', import.meta.url), { type: 'module' });
  return new Promise<Uint8Array>((resolve, reject) => {
    worker.onerror = (): void => reject(new Error('The passphrase could not be checked. Reload the page'));
    wrap<typeof deriveKeySync>(worker)(passphrase, params).then(resolve, reject);
  }).finally(() => worker.terminate());
}

const { serial, usb } = navigator as { serial?: Serial; usb?: Usb };
expose(new Backend(joinSources(webSerialPorts(serial), webUsbPorts(usb)), deriveKey, navigator.locks).api);
