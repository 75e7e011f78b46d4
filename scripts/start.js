import { makeReady } from './checkout.js';

makeReady();
await import('../bin/framedeck.js');
