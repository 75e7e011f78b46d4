import { nameSome } from '../../codecs/core/text.js';
import type { App } from '../app.svelte.js';
import { download, timeStamp } from '../download.js';
import { MAX_NAMED, mergeReport } from './merge-report.js';

const IDENTITY_NOTES = {
  own: '',
  successor: ' This browser now has the back-up’s identity.',
  foreign: ' This browser keeps its own identity, and uses the back-up’s for the nodes that know only that.',
};

export async function backUp(app: App): Promise<void> {
  const name = `framedeck_${app.status.demo ? 'demo_' : ''}backup_${timeStamp()}.json`;
  if (await app.run(async () => download(await app.api.keys.backUp(), name))) app.roster.lookAgain();
}

/** Resolves with what to tell the user, or with nothing if the restore failed or was cancelled. */
export async function restoreFrom(app: App, file: File): Promise<string | undefined> {
  let report: string | undefined;
  await app.run(async () => {
    const restored = await app.api.keys.restore(file);
    const profiles = restored.keptProfiles
      ? ` Profiles that differ from the back-up’s were left as they are: ${nameSome(restored.keptProfiles, MAX_NAMED)}.`
      : '';
    report = `Restored. ${mergeReport(restored)}${profiles}${IDENTITY_NOTES[restored.identity]}`;
  });
  return report;
}
