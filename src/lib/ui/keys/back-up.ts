import type { App } from '../app.svelte.js';
import { download, timeStamp } from '../download.js';

export async function backUp(app: App): Promise<void> {
  const name = `framedeck_${app.status.demo ? 'demo_' : ''}backup_${timeStamp()}.json`;
  if (await app.run(async () => download(await app.api.keys.backUp(), name))) app.roster.lookAgain();
}
