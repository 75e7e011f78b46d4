/** The files that the desktop hands to the installed app, by the manifest's `file_handlers`. */
import type { App } from '../app.svelte.js';
import { openCapture } from '../capture/files.js';

interface LaunchQueue {
  setConsumer(consumer: (launch: { files: readonly FileSystemFileHandle[] }) => void): void;
}

export function openLaunchedFiles(app: App): void {
  const { launchQueue } = window as { launchQueue?: LaunchQueue };
  launchQueue?.setConsumer(({ files: [handle, ...others] }) => {
    if (others.length > 0) app.failure = 'Open one capture at a time.';
    else if (handle) {
      handle.getFile().then(
        (file) => openCapture(app, file),
        (error: Error) => (app.failure = `${handle.name} did not open. ${error.message}`),
      );
    }
  });
}
