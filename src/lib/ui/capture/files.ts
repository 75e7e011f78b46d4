import { goto } from '$app/navigation';
import { resolve } from '$app/paths';
import type { ExportFormat, SavedCapture } from '../../../worker/api.js';
import type { App } from '../app.svelte.js';
import { download, timeStamp } from '../download.js';
import { nameOf } from '../file-name.js';

export async function openCapture(app: App, file: File): Promise<void> {
  await goto(resolve('/capture/'), { keepFocus: true });
  await app.run(() => app.api.captures.file.open(file, nameOf(file)));
}

export async function saveCapture(app: App): Promise<void> {
  await app.run(async () => download(await app.api.captures.save(), `${baseName(app)}.pcapng`));
}

export async function exportShown(app: App, format: ExportFormat): Promise<void> {
  const name = `${baseName(app)}${app.status.capture.filter ? '_filtered' : ''}.${format}`;
  await app.run(async () => download(await app.api.captures.exportShown(format), name));
}

export async function openSaved(app: App, saved: SavedCapture): Promise<void> {
  await goto(resolve('/capture/'), { keepFocus: true });
  await app.run(() => app.api.savedCaptures.open(saved.id, savedName(saved)));
}

export async function exportSaved(app: App, saved: SavedCapture): Promise<void> {
  await app.run(async () => download(await app.api.savedCaptures.file(saved.id), savedName(saved)));
}

function savedName({ startedMs }: SavedCapture): string {
  return `framedeck_${timeStamp(startedMs)}.pcapng`;
}

function baseName({ status: { capture, demo } }: App): string {
  if (capture.showing === 'file') return capture.file!.name.replace(/(\.(pcap|pcapng|cap|gz))+$/i, '');
  return `framedeck_${demo ? 'demo_' : ''}${timeStamp()}`;
}
